package org.pgjcache.spring.internal.manager;

import org.springframework.boot.autoconfigure.condition.AnyNestedCondition;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;

/**
 * Switches the annotations on, so that adding the starter is all it takes, and so that {@code
 * spring.cache.type} changes only where values are kept.
 */
@Configuration(proxyBeanMethods = false)
@ConditionalOnMissingBean(CacheAspectSupport.class)
@Conditional(CachingAnnotations.OnCacheManager.class)
@EnableCaching
public final class CachingAnnotations {
  /** Matches if there is a cache manager, or Boot is there to make one. */
  static final class OnCacheManager extends AnyNestedCondition {
    OnCacheManager() {
      super(ConfigurationPhase.REGISTER_BEAN);
    }

    @ConditionalOnBean(CacheManager.class)
    interface Defined {}

    @ConditionalOnClass(name = PlainCaches.BOOT_3_CACHES)
    interface FromBoot3 {}

    @ConditionalOnClass(name = PlainCaches.BOOT_4_CACHES)
    interface FromBoot4 {}
  }
}
