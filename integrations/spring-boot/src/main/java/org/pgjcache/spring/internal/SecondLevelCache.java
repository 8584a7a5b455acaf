package org.pgjcache.spring.internal;

import java.util.Map;
import java.util.Properties;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.framework.FrameworkSettings;
import org.pgjcache.internal.framework.SharedMemory;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.orm.jpa.AbstractEntityManagerFactoryBean;

/** Gives each entity manager factory on PostgreSQL our region factory and settings. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnClass(
    name = {
      "org.springframework.orm.jpa.AbstractEntityManagerFactoryBean",
      "org.hibernate.SessionFactory"
    })
public final class SecondLevelCache {
  private static final String FACTORY = "hibernate.cache.region.factory_class";

  @Bean
  static BeanPostProcessor pgjcacheSecondLevelCache(
      ConfigurableEnvironment environment, BeanFactory beans) {
    return new BeanPostProcessor() {
      @Override
      public Object postProcessBeforeInitialization(Object bean, String name) {
        if (bean instanceof AbstractEntityManagerFactoryBean factory) {
          configure(
              factory, SpringSettings.of(environment, beans), beans.getBean(SharedMemory.class));
        }
        return bean;
      }
    };
  }

  private static void configure(
      AbstractEntityManagerFactoryBean factory, Properties settings, SharedMemory memory) {
    Map<String, Object> properties = factory.getJpaPropertyMap();
    if (!"false".equals(String.valueOf(properties.get("hibernate.cache.use_second_level_cache")))
        && isOnPostgres(factory.getDataSource())) {
      properties.putIfAbsent(FACTORY, "pgjcache");
    }
    if ("pgjcache".equals(properties.get(FACTORY))) {
      if (!SharedMemory.isSizedIn(properties)) {
        memory.addTo(settings);
      }
      settings.forEach((name, value) -> properties.putIfAbsent(name.toString(), value));
    }
  }

  private static boolean isOnPostgres(@Nullable DataSource dataSource) {
    return dataSource != null && FrameworkSettings.isPostgres(dataSource);
  }
}
