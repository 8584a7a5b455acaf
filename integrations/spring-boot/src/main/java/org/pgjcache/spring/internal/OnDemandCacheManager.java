package org.pgjcache.spring.internal;

import java.util.Collection;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiConsumer;
import java.util.stream.StreamSupport;
import javax.cache.configuration.MutableConfiguration;
import org.pgjcache.CacheMetrics;
import org.pgjcache.PgCache;
import org.pgjcache.PgCacheManager;
import org.springframework.cache.Cache;
import org.springframework.cache.jcache.JCacheCacheManager;

/** Creates a cache the first time that its name is used. */
final class OnDemandCacheManager extends JCacheCacheManager {
  private final PgCacheManager manager;
  private final List<BiConsumer<String, CacheMetrics>> observers = new CopyOnWriteArrayList<>();

  OnDemandCacheManager(PgCacheManager manager) {
    super(manager);
    this.manager = manager;
  }

  void onCreation(BiConsumer<String, CacheMetrics> observer) {
    observers.add(observer);
  }

  @Override
  protected Collection<Cache> loadCaches() {
    return StreamSupport.stream(manager.getCacheNames().spliterator(), false)
        .map(this::getMissingCache)
        .toList();
  }

  @Override
  protected synchronized Cache getMissingCache(String name) {
    PgCache<Object, Object> existing = manager.getCache(name);
    PgCache<Object, Object> cache =
        existing != null ? existing : manager.createCache(name, new MutableConfiguration<>());
    observers.forEach(observer -> observer.accept(name, cache.metrics()));
    return new LoadingCache(cache);
  }
}
