package org.pgjcache.internal.jcache.read;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.jcache.integration.ReadThrough;
import org.pgjcache.internal.jcache.write.Intent;

/** Reads that turn to a loader for what is missing, and in the background for what is old. */
public record LoaderReads<K, V>(
    Reads<K, V> reads, Loads<K, V> loads, @Nullable ReadThrough<K, V> readThrough) {
  /** Uses the cache's own loader, if it is read-through. */
  public @Nullable V get(K key) {
    return readThrough == null
        ? reads.get(key)
        : get(key, Loader.ofOne(readThrough::load, Intent.put()));
  }

  public @Nullable V get(K key, Loader<K, V> loader) {
    V value = reads.get(key, reloading(key, loader, Runnable::run));
    return value != null ? value : loads.fill(List.of(key), loader).get(key);
  }

  /** Uses the cache's own loader, if it is read-through. */
  public Map<K, V> getAll(Set<? extends K> keys) {
    return readThrough == null
        ? reads.getAll(keys, (item, copy) -> {})
        : getAll(keys, Loader.ofAll(readThrough::loadAll, Intent.put()));
  }

  public Map<K, V> getAll(Set<? extends K> keys, Loader<K, V> loader) {
    var old = new HashMap<Key, K>();
    Map<K, V> values =
        reads.getAll(
            keys,
            (item, copy) -> {
              if (loads.isOld(copy)) {
                old.put(item.id(), item.key());
              }
            });
    loads.reloadSoon(old, loader);
    if (values.size() < keys.size()) {
      values.putAll(
          loads.fill(keys.stream().filter(key -> !values.containsKey(key)).toList(), loader));
    }
    return values;
  }

  /** Returns what has a hit reloaded if it is old, as soon as the executor allows. */
  public Reads.Hits reloading(K key, Loader<K, V> loader, Executor when) {
    return (id, copy) -> {
      if (loads.isOld(copy)) {
        when.execute(() -> loads.reloadSoon(Map.of(id, key), loader));
      }
    };
  }
}
