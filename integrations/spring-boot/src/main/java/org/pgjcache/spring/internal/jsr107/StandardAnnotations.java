package org.pgjcache.spring.internal.jsr107;

import org.pgjcache.spring.internal.method.StandardInterceptor;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.cache.jcache.interceptor.DefaultJCacheOperationSource;
import org.springframework.cache.jcache.interceptor.JCacheInterceptor;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/**
 * Spring asks for the {@link CachingConfigurer} and the cache manager while it is still working out
 * which beans to proxy. The beans that they need then go without their proxies, and AOT processing
 * needs a database. This defers both until all beans exist.
 */
@Configuration(proxyBeanMethods = false)
public final class StandardAnnotations {
  /** AOT processing passes over post-processors that are beans, but not one that is added. */
  @Bean
  static BeanFactoryPostProcessor pgjcacheStandardAnnotations() {
    return beans -> beans.addBeanPostProcessor(new Deferral(beans));
  }

  /** Goes by the names of Spring's own beans, to leave an application's as they are. */
  private record Deferral(BeanFactory beans) implements BeanPostProcessor {
    @Override
    public Object postProcessBeforeInitialization(Object bean, String name) {
      if (name.equals("jCacheOperationSource")
          && bean.getClass() == DefaultJCacheOperationSource.class) {
        return new LazyOperationSource((DefaultJCacheOperationSource) bean, beans);
      }
      if (name.equals("jCacheInterceptor") && bean.getClass() == JCacheInterceptor.class) {
        var interceptor = new StandardInterceptor(beans);
        interceptor.setCacheOperationSource(((JCacheInterceptor) bean).getCacheOperationSource());
        interceptor.setErrorHandler(new LazyErrorHandler(beans));
        return interceptor;
      }
      return bean;
    }
  }
}
