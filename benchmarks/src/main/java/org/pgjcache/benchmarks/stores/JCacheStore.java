package org.pgjcache.benchmarks.stores;

import static java.util.Objects.requireNonNullElse;

import java.util.Map;
import java.util.Set;
import java.util.stream.StreamSupport;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.configuration.MutableConfiguration;
import org.jspecify.annotations.Nullable;
import org.pgjcache.PgCache;
import org.pgjcache.benchmarks.data.Article;

/** Any JCache provider, by value. */
record JCacheStore(
    CacheManager manager,
    Cache<String, byte[]> cache,
    Cache<String, Long> counters,
    Cache<String, Article> objects)
    implements Store {
  static JCacheStore of(CacheManager manager, String name) {
    return new JCacheStore(
        manager,
        manager.createCache(name, new MutableConfiguration<String, byte[]>()),
        manager.createCache(name + "-counters", new MutableConfiguration<String, Long>()),
        manager.createCache(name + "-objects", new MutableConfiguration<String, Article>()));
  }

  @Override
  public byte @Nullable [] get(String key) {
    return cache.get(key);
  }

  @Override
  public void put(String key, byte[] value) {
    cache.put(key, value);
  }

  @Override
  public void putAll(Map<String, byte[]> entries) {
    cache.putAll(entries);
  }

  @Override
  public @Nullable Article getObject(String key) {
    return objects.get(key);
  }

  @Override
  public void putObject(String key, Article value) {
    objects.put(key, value);
  }

  @Override
  public int getAll(Set<String> keys) {
    return cache.getAll(keys).size();
  }

  @Override
  public boolean remove(String key) {
    return cache.remove(key);
  }

  @Override
  public boolean contains(String key) {
    return cache.containsKey(key);
  }

  @Override
  public long increment(String key) {
    return counters instanceof PgCache<String, Long> ours
        ? ours.increment(key, 1)
        : counters.invoke(
            key,
            (entry, none) -> {
              long next = requireNonNullElse(entry.getValue(), 0L) + 1;
              entry.setValue(next);
              return next;
            });
  }

  @Override
  public int invoke(String key) {
    return cache.invoke(
        key,
        (entry, none) -> {
          byte[] value = entry.getValue().clone();
          value[0]++;
          entry.setValue(value);
          return value.length;
        });
  }

  @Override
  public long scan() {
    return StreamSupport.stream(cache.spliterator(), false)
        .mapToLong(entry -> entry.getValue().length)
        .sum();
  }

  @Override
  public long nearHits() {
    return cache instanceof PgCache<String, byte[]> ours ? ours.metrics().nearHits() : 0;
  }

  @Override
  public long acknowledgedWrites() {
    return cache instanceof PgCache<String, byte[]> ours
        ? ours.metrics().acknowledgements().count()
        : 0;
  }

  @Override
  public void close() {
    manager.close();
  }
}
