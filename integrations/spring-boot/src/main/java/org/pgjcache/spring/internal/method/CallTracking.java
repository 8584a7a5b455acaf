package org.pgjcache.spring.internal.method;

import org.pgjcache.spring.internal.tag.TagAdvice;
import org.pgjcache.spring.internal.transaction.TransactionStarts;
import org.pgjcache.spring.internal.transaction.WebRequestFilter;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Role;

/** Tells the caches of each call of an annotated method, each transaction and each web request. */
@Configuration(proxyBeanMethods = false)
@Role(BeanDefinition.ROLE_INFRASTRUCTURE)
public final class CallTracking {
  @Bean
  static InterceptorReplacement pgjcacheInterceptorReplacement(BeanFactory beans) {
    return new InterceptorReplacement(beans);
  }

  @Bean
  static TagAdvice pgjcacheTagAdvice() {
    return new TagAdvice();
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(name = "org.springframework.transaction.ConfigurableTransactionManager")
  static final class Transactions {
    @Bean
    static TransactionStarts pgjcacheTransactionStarts() {
      return new TransactionStarts();
    }
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
  static final class WebRequests {
    @Bean
    WebRequestFilter pgjcacheWebRequestFilter() {
      return new WebRequestFilter();
    }
  }
}
