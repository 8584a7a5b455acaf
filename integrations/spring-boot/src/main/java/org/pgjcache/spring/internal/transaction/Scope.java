package org.pgjcache.spring.internal.transaction;

import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.framework.CacheEntry;

/** Where a caller's cache operations take effect. */
public sealed interface Scope permits Immediate, Deferred {
  /** Returns whether writes are only noted, which never waits. */
  boolean defers();

  /** Returns whether this scope's own changes decide what the key reads as. */
  boolean shadows(CacheUse cache, CacheEntry key);

  /**
   * Returns the value as this scope sees it.
   *
   * @param shared reads what everyone sees
   */
  @Nullable Object read(CacheUse cache, CacheEntry key, Supplier<@Nullable Object> shared);

  /** Keeps what a load found, unless the key has been written since the load began. */
  void fill(CacheUse cache, CacheEntry entry, long began);

  /** Stores a value that was worked out since this moment, or evicts if that is in doubt. */
  void put(CacheUse cache, CacheEntry entry, long began);

  void evict(CacheUse cache, CacheEntry key);

  void clear(CacheUse cache);

  /** Runs work once all that this scope has seen is committed, or else never. */
  void onceCommitted(Runnable work);
}
