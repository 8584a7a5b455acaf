package org.pgjcache.internal.jcache;

import static java.util.Objects.requireNonNull;

import javax.cache.Cache;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.Key;
import org.pgjcache.internal.store.Cell;

/** A caller's key, and value if there is one, with their stored forms. */
record Item<K, V>(K key, @Nullable V value, Cell cell) implements Cache.Entry<K, V> {
  Key id() {
    return cell.key();
  }

  @Override
  public K getKey() {
    return key;
  }

  @Override
  public V getValue() {
    return requireNonNull(value);
  }

  @Override
  public <T> T unwrap(Class<T> type) {
    return Unwrapping.as(type, this);
  }

  @Override
  public String toString() {
    return key + "=" + value;
  }
}
