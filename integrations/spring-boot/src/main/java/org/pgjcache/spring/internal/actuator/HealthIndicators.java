package org.pgjcache.spring.internal.actuator;

import org.jspecify.annotations.Nullable;
import org.pgjcache.PgCacheManager;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** The {@code pgjcache} health indicator, whose types differ between Boot 3 and 4. */
@Configuration(proxyBeanMethods = false)
public final class HealthIndicators {
  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(name = "org.springframework.boot.health.contributor.HealthIndicator")
  @ConditionalOnProperty(name = "management.health.pgjcache.enabled", matchIfMissing = true)
  static final class Boot4 {
    @Bean
    @ConditionalOnBean(PgCacheManager.class)
    org.springframework.boot.health.contributor.@Nullable HealthIndicator pgjcacheHealthIndicator(
        ConfigurableListableBeanFactory beans) {
      PgCacheManager manager = OpenManager.in(beans).orElse(null);
      if (manager == null) {
        return null;
      }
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
  static final class Boot3 {
    @Bean
    @ConditionalOnBean(PgCacheManager.class)
    org.springframework.boot.actuate.health.@Nullable HealthIndicator pgjcacheHealthIndicator(
        ConfigurableListableBeanFactory beans) {
      PgCacheManager manager = OpenManager.in(beans).orElse(null);
      if (manager == null) {
        return null;
      }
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
