package org.pgjcache.spring.internal.jpa;

import org.pgjcache.spring.internal.Shared;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;

/**
 * Sets up JPA's second-level cache. Boot's JPA test slice imports this too, because Hibernate takes
 * the only region factory on its class path unasked, whatever the database.
 */
@Configuration(proxyBeanMethods = false)
@ConditionalOnClass(
    name = {
      "org.springframework.orm.jpa.AbstractEntityManagerFactoryBean",
      "org.hibernate.SessionFactory"
    })
@Import(Shared.class)
public final class SecondLevelCache {
  @Bean
  static RegionFactoryChoice pgjcacheSecondLevelCache(ConfigurableApplicationContext context) {
    return new RegionFactoryChoice(context);
  }
}
