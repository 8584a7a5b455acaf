package org.pgjcache.spring.internal.reset;

import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.orm.jpa.AbstractEntityManagerFactoryBean;

/** Reports a start at which Hibernate recreates or truncates its tables. */
record HibernateWatch(Recreation recreation) implements BeanPostProcessor {
  private static final Set<String> EMPTYING =
      Set.of("create", "create-drop", "drop-and-create", "truncate");

  @Override
  public Object postProcessAfterInitialization(Object bean, String name) {
    if (bean instanceof AbstractEntityManagerFactoryBean factory && emptiesTables(factory)) {
      recreation.report();
    }
    return bean;
  }

  static boolean emptiesTables(AbstractEntityManagerFactoryBean factory) {
    Map<String, Object> properties = factory.getJpaPropertyMap();
    Object jpaAction = properties.get("jakarta.persistence.schema-generation.database.action");
    // By JPA's setting, the text "create" drops nothing.
    return Stream.of(
            properties.get("hibernate.hbm2ddl.auto"), "create".equals(jpaAction) ? null : jpaAction)
        .map(action -> String.valueOf(action).strip().toLowerCase(Locale.ROOT).replace('_', '-'))
        .anyMatch(EMPTYING::contains);
  }
}
