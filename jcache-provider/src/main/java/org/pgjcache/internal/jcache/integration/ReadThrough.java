package org.pgjcache.internal.jcache.integration;

import static java.util.Objects.requireNonNullElse;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import javax.cache.integration.CacheLoader;
import javax.cache.integration.CacheLoaderException;
import org.jspecify.annotations.Nullable;

/** The application's cache loader. */
public record ReadThrough<K, V>(CacheLoader<K, V> loader) {
  public @Nullable V load(K key) {
    return wrapping(() -> Optional.ofNullable(loader.load(key))).orElse(null);
  }

  public Map<K, V> loadAll(List<K> keys) {
    return wrapping(() -> requireNonNullElse(loader.loadAll(keys), Map.of()));
  }

  private static <T> T wrapping(Supplier<T> load) {
    try {
      return load.get();
    } catch (CacheLoaderException e) {
      throw e;
    } catch (RuntimeException e) {
      throw new CacheLoaderException(e);
    }
  }
}
