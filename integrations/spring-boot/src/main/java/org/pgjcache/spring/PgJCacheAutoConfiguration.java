package org.pgjcache.spring;

import org.pgjcache.spring.internal.Shared;
import org.pgjcache.spring.internal.actuator.HealthIndicators;
import org.pgjcache.spring.internal.actuator.Meters;
import org.pgjcache.spring.internal.jpa.SecondLevelCache;
import org.pgjcache.spring.internal.jsr107.StandardAnnotations;
import org.pgjcache.spring.internal.manager.Caches;
import org.pgjcache.spring.internal.manager.CachingAnnotations;
import org.pgjcache.spring.internal.manager.PlainCaches;
import org.pgjcache.spring.internal.method.CallTracking;
import org.pgjcache.spring.internal.reset.Resets;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.context.annotation.Import;

/**
 * Sets up Spring's caching, unless the application has a cache manager or chooses another cache;
 * and JPA's second-level cache, unless the application names a region factory or turns it off. Both
 * step aside for an embedded database. It is public so that it can be excluded.
 */
@AutoConfiguration(
    beforeName = {
      "org.springframework.boot.autoconfigure.cache.CacheAutoConfiguration",
      "org.springframework.boot.cache.autoconfigure.CacheAutoConfiguration"
    })
// Each may depend on which beans those before it have defined.
@Import({
  Shared.class,
  Caches.class,
  PlainCaches.class,
  CachingAnnotations.class,
  CallTracking.class,
  StandardAnnotations.class,
  SecondLevelCache.class,
  Resets.class,
  Meters.class,
  HealthIndicators.class
})
public final class PgJCacheAutoConfiguration {
  PgJCacheAutoConfiguration() {}
}
