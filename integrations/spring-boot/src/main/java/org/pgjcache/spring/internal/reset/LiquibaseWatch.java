package org.pgjcache.spring.internal.reset;

import java.lang.reflect.Method;
import java.util.Objects;
import java.util.stream.Stream;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/** Reports a start with Liquibase's {@code drop-first}. */
record LiquibaseWatch(Recreation recreation) implements BeanPostProcessor {
  private static final String PACKAGE = "liquibase.integration.spring";

  @Override
  public Object postProcessAfterInitialization(Object bean, String name) {
    // The beans for one database and for many tenants share this getter, but no type.
    if (Stream.<Class<?>>iterate(bean.getClass(), Objects::nonNull, Class::getSuperclass)
        .anyMatch(type -> type.getPackageName().equals(PACKAGE))) {
      Method dropsFirst = ClassUtils.getMethodIfAvailable(bean.getClass(), "isDropFirst");
      if (dropsFirst != null
          && Objects.equals(ReflectionUtils.invokeMethod(dropsFirst, bean), true)) {
        recreation.report();
      }
    }
    return bean;
  }
}
