package org.pgjcache.spring.internal.manager;

import java.util.stream.Stream;
import org.pgjcache.PgCacheManager;
import org.springframework.aop.Advisor;
import org.springframework.aop.framework.Advised;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.jcache.interceptor.JCacheAspectSupport;

/**
 * Has Spring destroy the beans with cached methods, and so their callers, before a {@link
 * PgCacheManager} that the application defines. {@link LateClosing} would not suit that one, which
 * may have to close before the data source that it borrows from.
 */
record OwnManagerUsers(ConfigurableListableBeanFactory beans) implements BeanPostProcessor {
  @Override
  public Object postProcessAfterInitialization(Object bean, String name) {
    if (bean instanceof Advised proxy
        && Stream.of(proxy.getAdvisors()).anyMatch(OwnManagerUsers::caches)) {
      for (String manager : beans.getBeanNamesForType(PgCacheManager.class, false, false)) {
        beans.registerDependentBean(manager, name);
      }
    }
    return bean;
  }

  private static boolean caches(Advisor advisor) {
    return advisor.getAdvice() instanceof CacheAspectSupport
        || advisor.getAdvice() instanceof JCacheAspectSupport;
  }
}
