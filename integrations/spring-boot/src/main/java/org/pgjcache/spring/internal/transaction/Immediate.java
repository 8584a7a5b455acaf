package org.pgjcache.spring.internal.transaction;

import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.framework.CacheEntry;

/** Outside a transaction, each operation is done by the time it returns. */
public enum Immediate implements Scope {
  NO_TRANSACTION,
  /** The callbacks of a transaction that has ended still read through its resources. */
  AFTER_TRANSACTION;

  @Override
  public boolean defers() {
    return false;
  }

  @Override
  public boolean shadows(CacheUse cache, CacheEntry key) {
    return false;
  }

  @Override
  public @Nullable Object read(CacheUse cache, CacheEntry key, Supplier<@Nullable Object> shared) {
    return shared.get();
  }

  @Override
  public void fill(CacheUse cache, CacheEntry entry, long began) {
    if (this == NO_TRANSACTION) {
      cache.view().fill(List.of(entry), began);
    }
  }

  @Override
  public void put(CacheUse cache, CacheEntry entry, long began) {
    cache.view().put(entry, began);
  }

  @Override
  public void evict(CacheUse cache, CacheEntry key) {
    cache.view().evict(key);
  }

  @Override
  public void clear(CacheUse cache) {
    cache.view().clear();
  }

  @Override
  public void onceCommitted(Runnable work) {
    if (this == NO_TRANSACTION) {
      work.run();
    }
  }
}
