package org.pgjcache.spring;

import org.pgjcache.spring.internal.Caches;
import org.pgjcache.spring.internal.Extras;
import org.pgjcache.spring.internal.Memory;
import org.pgjcache.spring.internal.SecondLevelCache;
import org.pgjcache.spring.internal.cache.CallTracking;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.context.annotation.Import;

/**
 * Sets up Spring's caching, unless the application has a cache manager or sets {@code
 * spring.cache.type}; and JPA's second-level cache, unless the application names a region factory
 * or turns it off. It is public so that it can be excluded.
 */
@AutoConfiguration(
    beforeName = {
      "org.springframework.boot.autoconfigure.cache.CacheAutoConfiguration",
      "org.springframework.boot.cache.autoconfigure.CacheAutoConfiguration"
    })
@Import({Caches.class, CallTracking.class, Extras.class, Memory.class, SecondLevelCache.class})
public final class PgJCacheAutoConfiguration {
  PgJCacheAutoConfiguration() {}
}
