package org.pgjcache.internal.jcache.entry;

import static java.util.Objects.requireNonNull;

import javax.cache.Cache;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Unwrapping;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.store.entry.EncodedEntry;

/** A caller's key, and value if there is one, with their stored forms. */
public record TypedEntry<K, V>(K key, @Nullable V value, EncodedEntry encoded)
    implements Cache.Entry<K, V> {
  public Key id() {
    return encoded.key();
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
