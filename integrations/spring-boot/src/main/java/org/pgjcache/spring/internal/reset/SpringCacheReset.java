package org.pgjcache.spring.internal.reset;

import java.util.Collection;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.pgjcache.PgCacheManager;
import org.pgjcache.spring.internal.cache.OnDemandCacheManager;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.cache.jcache.JCacheCache;
import org.springframework.cache.jcache.JCacheCacheManager;

/**
 * Empties the caches that Spring's managers keep in pgjcache. One that is made on demand is emptied
 * before its first use, so the caches of other applications on the same table are left alone.
 */
record SpringCacheReset(Recreation recreation) implements BeanPostProcessor {
  @Override
  public Object postProcessAfterInitialization(Object bean, String name) {
    if (bean instanceof OnDemandCacheManager manager) {
      followCachesOf(manager);
    } else if (bean instanceof JCacheCacheManager manager
        && manager.getCacheManager() instanceof PgCacheManager ours) {
      recreation.onEach(() -> empty(ours, manager.getCacheNames()));
    }
    return bean;
  }

  private void followCachesOf(OnDemandCacheManager manager) {
    var open = new CopyOnWriteArrayList<JCacheCache>();
    var recreated = new AtomicBoolean();
    manager.forEachCache(
        cache -> {
          open.add(cache);
          if (recreated.get()) {
            empty(cache.getNativeCache());
          }
        });
    recreation.onEach(
        () -> {
          recreated.set(true);
          open.forEach(cache -> empty(cache.getNativeCache()));
        });
  }

  private static void empty(PgCacheManager manager, Collection<String> names) {
    names.forEach(name -> empty(manager.getCache(name)));
  }

  private static void empty(javax.cache.@Nullable Cache<?, ?> cache) {
    if (cache != null && !cache.isClosed()) {
      cache.clear();
    }
  }
}
