package org.pgjcache.spring.internal.manager;

import org.jspecify.annotations.Nullable;
import org.pgjcache.PgCacheManager;
import org.pgjcache.spring.internal.CacheProperties;
import org.pgjcache.spring.internal.cache.OnDemandCacheManager;
import org.springframework.beans.factory.config.InstantiationAwareBeanPostProcessor;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.context.ConfigurableApplicationContext;

/**
 * Puts Boot's default cache in the place of ours where there is no manager to build ours on. Left
 * to itself Boot would not choose that one, as it finds pgjcache as the only JCache provider.
 */
final class InMemoryStandIn implements InstantiationAwareBeanPostProcessor {
  private final ConfigurableApplicationContext context;

  InMemoryStandIn(ConfigurableApplicationContext context) {
    this.context = context;
  }

  @Override
  public @Nullable Object postProcessBeforeInstantiation(Class<?> type, String name) {
    if (type != OnDemandCacheManager.class
        || context.getBeanProvider(PgCacheManager.class).stream().findAny().isPresent()) {
      return null;
    }
    var caches = new ConcurrentMapCacheManager();
    new Customizers(context).customizeSpringManager(caches);
    // Unlisted caches are still made on demand, as they are on PostgreSQL.
    new CacheProperties(context.getEnvironment()).cacheNames().forEach(caches::getCache);
    return caches;
  }
}
