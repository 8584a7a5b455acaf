package org.pgjcache.spring.internal.method;

import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.core.PriorityOrdered;

/** Puts our interceptor in the place of Spring's. It comes first, as advisors are made early. */
final class InterceptorReplacement implements BeanPostProcessor, PriorityOrdered {
  private final BeanFactory beans;

  InterceptorReplacement(BeanFactory beans) {
    this.beans = beans;
  }

  @Override
  public Object postProcessBeforeInitialization(Object bean, String name) {
    return bean.getClass() == CacheInterceptor.class
        ? new TrackingInterceptor((CacheInterceptor) bean, beans)
        : bean;
  }

  @Override
  public int getOrder() {
    return HIGHEST_PRECEDENCE;
  }
}
