package org.pgjcache.spring.internal;

import org.pgjcache.PgCache;
import org.pgjcache.PgCacheManager;
import org.pgjcache.micrometer.PgCacheMeterBinder;
import org.pgjcache.spring.internal.cache.OnDemandCacheManager;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnExpression;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** What comes with a cache manager of ours, where the application has the classes for it. */
@Configuration(proxyBeanMethods = false)
public final class Extras {
  /** Adding the starter is all it takes. */
  @Configuration(proxyBeanMethods = false)
  @ConditionalOnExpression("'${spring.cache.type:}'.isEmpty()")
  @ConditionalOnMissingBean(CacheAspectSupport.class)
  @EnableCaching
  static final class Enabling {}

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(name = "io.micrometer.core.instrument.MeterRegistry")
  static final class Meters {
    @Bean
    @ConditionalOnBean(OnDemandCacheManager.class)
    PgCacheMeterBinder pgjcacheMeters(PgCacheManager manager, OnDemandCacheManager caches) {
      var binder = new PgCacheMeterBinder(manager);
      caches.forEachCache(
          cache ->
              binder.add(cache.getName(), cache.getNativeCache().unwrap(PgCache.class).metrics()));
      return binder;
    }
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(name = "org.springframework.boot.health.contributor.HealthIndicator")
  @ConditionalOnProperty(name = "management.health.pgjcache.enabled", matchIfMissing = true)
  static final class Boot4Health {
    @Bean
    @ConditionalOnBean(PgCacheManager.class)
    org.springframework.boot.health.contributor.HealthIndicator pgjcacheHealthIndicator(
        PgCacheManager manager) {
      return () ->
          HealthCheck.of(manager)
              .report(
                  (status, details) ->
                      org.springframework.boot.health.contributor.Health.status(status)
                          .withDetails(details)
                          .build());
    }
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(name = "org.springframework.boot.actuate.health.HealthIndicator")
  @ConditionalOnProperty(name = "management.health.pgjcache.enabled", matchIfMissing = true)
  static final class Boot3Health {
    @Bean
    @ConditionalOnBean(PgCacheManager.class)
    org.springframework.boot.actuate.health.HealthIndicator pgjcacheHealthIndicator(
        PgCacheManager manager) {
      return () ->
          HealthCheck.of(manager)
              .report(
                  (status, details) ->
                      org.springframework.boot.actuate.health.Health.status(status)
                          .withDetails(details)
                          .build());
    }
  }
}
