package org.pgjcache.spring.internal.actuator;

import io.micrometer.core.instrument.binder.MeterBinder;
import org.jspecify.annotations.Nullable;
import org.pgjcache.PgCache;
import org.pgjcache.PgCacheManager;
import org.pgjcache.micrometer.PgCacheMeterBinder;
import org.pgjcache.spring.internal.cache.OnDemandCacheManager;
import org.pgjcache.spring.internal.manager.Caches;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** Our own meters, and Boot's standard ones, for each cache as it is made. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnClass(name = "io.micrometer.core.instrument.MeterRegistry")
@ConditionalOnBean(OnDemandCacheManager.class)
public final class Meters {
  @Bean
  static @Nullable PgCacheMeterBinder pgjcacheMeters(BeanFactory beans) {
    if (!(beans.getBean(Caches.SPRING_MANAGER) instanceof OnDemandCacheManager caches)) {
      return null;
    }
    var binder = new PgCacheMeterBinder(beans.getBean(PgCacheManager.class));
    caches.forEachCache(
        cache ->
            binder.add(cache.getName(), cache.getNativeCache().unwrap(PgCache.class).metrics()));
    return binder;
  }

  /** Boot binds only the caches that exist at start. */
  @Bean
  static MeterBinder pgjcacheStandardMeters(BeanFactory beans) {
    Object manager = beans.getBean(Caches.SPRING_MANAGER);
    return registry -> {
      if (manager instanceof OnDemandCacheManager caches) {
        caches.forEachCache(
            cache -> new StandardMeters(cache, Caches.SPRING_MANAGER).addTo(registry));
      }
    };
  }
}
