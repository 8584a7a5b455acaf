package org.pgjcache.spring.internal.manager;

import java.util.List;
import org.pgjcache.spring.internal.CacheProperties;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.cache.CacheManager;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.cache.support.NoOpCacheManager;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;

/** The two types of cache that need no library, for Boot 4 without its cache module. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnMissingClass({PlainCaches.BOOT_3_CACHES, PlainCaches.BOOT_4_CACHES})
@ConditionalOnMissingBean(CacheManager.class)
public final class PlainCaches {
  static final String BOOT_3_CACHES =
      "org.springframework.boot.autoconfigure.cache.CacheAutoConfiguration";
  static final String BOOT_4_CACHES =
      "org.springframework.boot.cache.autoconfigure.CacheAutoConfiguration";

  @Bean
  @ConditionalOnProperty(name = "spring.cache.type", havingValue = "simple")
  static ConcurrentMapCacheManager simpleCacheManager(Environment environment) {
    List<String> names = new CacheProperties(environment).cacheNames();
    return names.isEmpty()
        ? new ConcurrentMapCacheManager()
        : new ConcurrentMapCacheManager(names.toArray(String[]::new));
  }

  @Bean
  @ConditionalOnProperty(name = "spring.cache.type", havingValue = "none")
  static NoOpCacheManager noOpCacheManager() {
    return new NoOpCacheManager();
  }
}
