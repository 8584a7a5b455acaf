package org.pgjcache.internal.jcache.read;

import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.jcache.integration.ReadThrough;
import org.pgjcache.internal.jcache.write.Intent;

/** Reads that turn to the cache loader on a miss, if the cache is read-through. */
public record LoaderReads<K, V>(
    Reads<K, V> reads, Loads<K, V> loads, @Nullable ReadThrough<K, V> loader) {
  public @Nullable V get(K key) {
    V value = reads.get(key);
    return value != null || loader == null ? value : loads.load(key, Intent.put(), loader::load);
  }

  public Map<K, V> getAll(Set<? extends K> keys) {
    Map<K, V> values = reads.getAll(keys);
    if (loader != null && values.size() < keys.size()) {
      values.putAll(
          loads.by(loader).fill(keys.stream().filter(key -> !values.containsKey(key)).toList()));
    }
    return values;
  }
}
