package org.pgjcache.spring.internal.reset;

import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.boot.context.event.ApplicationReadyEvent;
import org.springframework.context.ApplicationListener;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.util.ClassUtils;

/** Connects the tools that recreate tables to the caches, where the application has them. */
@Configuration(proxyBeanMethods = false)
public final class Resets {
  @Bean
  static Recreation pgjcacheRecreation() {
    return new Recreation();
  }

  /** Those of the tools and caches that are beans are seen as they are created. */
  @Bean
  static BeanFactoryPostProcessor pgjcacheResets() {
    return beans -> {
      Recreation recreation = beans.getBean(Recreation.class);
      ClassLoader loader = beans.getBeanClassLoader();
      beans.addBeanPostProcessor(new SpringCacheReset(recreation));
      beans.addBeanPostProcessor(new LiquibaseWatch(recreation));
      if (ClassUtils.isPresent("org.flywaydb.core.Flyway", loader)) {
        beans.addBeanPostProcessor(new FlywayWatch(recreation));
      }
      if (ClassUtils.isPresent(
              "org.springframework.orm.jpa.AbstractEntityManagerFactoryBean", loader)
          && ClassUtils.isPresent("org.hibernate.SessionFactory", loader)) {
        beans.addBeanPostProcessor(new RegionReset(recreation));
        beans.addBeanPostProcessor(new HibernateWatch(recreation));
      }
    };
  }

  /** Waits until the application has had its chance to create those caches in its own way. */
  @Bean
  static ApplicationListener<ApplicationReadyEvent> pgjcacheAnnotatedCacheReset(
      Recreation recreation, ConfigurableApplicationContext context) {
    return ready -> {
      if (ready.getApplicationContext().equals(context)) {
        recreation.onEach(new AnnotatedCaches(context.getBeanFactory())::open);
      }
    };
  }
}
