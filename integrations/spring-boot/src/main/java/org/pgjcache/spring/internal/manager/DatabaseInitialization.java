package org.pgjcache.spring.internal.manager;

import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.BeanCreationException;
import org.springframework.beans.factory.BeanCurrentlyInCreationException;
import org.springframework.beans.factory.FactoryBean;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.sql.init.dependency.DatabaseInitializerDetector;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.Environment;
import org.springframework.core.io.support.SpringFactoriesLoader;
import org.springframework.util.ClassUtils;

/**
 * Runs Flyway, Liquibase and whatever else Boot knows to initialize a database, for a bean that
 * depends on this one. Flyway refuses a schema that holds our tables and no history.
 *
 * <p>Boot's own ordering is not used, since it would make a cycle whenever a migration, a callback
 * or an entity listener uses the cache manager. This is a factory that is asked anew each time, so
 * it can be reached again from within an initializer.
 */
final class DatabaseInitialization implements FactoryBean<DatabaseInitialization.Done> {
  private static final Logger LOG = LoggerFactory.getLogger(DatabaseInitialization.class);

  /** Boot 4 has this only if the application uses one of its SQL modules. */
  private static final String DETECTOR =
      "org.springframework.boot.sql.init.dependency.DatabaseInitializerDetector";

  /** What the factory makes. Only the making matters. */
  record Done() {}

  private final ConfigurableListableBeanFactory beans;
  private final Environment environment;
  private final AtomicBoolean begun = new AtomicBoolean();

  DatabaseInitialization(ConfigurableApplicationContext context) {
    beans = context.getBeanFactory();
    environment = context.getEnvironment();
  }

  @Override
  public Done getObject() {
    if (begun.compareAndSet(false, true)) {
      List<String> initializers = initializers();
      if (initializers.stream().noneMatch(beans::isCurrentlyInCreation)) {
        initializers.forEach(this::run);
      }
    }
    return new Done();
  }

  @Override
  public Class<?> getObjectType() {
    return Done.class;
  }

  @Override
  public boolean isSingleton() {
    return false;
  }

  private List<String> initializers() {
    return ClassUtils.isPresent(DETECTOR, beans.getBeanClassLoader())
        ? Detectors.findInitializers(beans, environment)
        : List.of();
  }

  /** A class of its own, so that only an application with the detectors loads it. */
  private static final class Detectors {
    static List<String> findInitializers(
        ConfigurableListableBeanFactory beans, Environment environment) {
      return SpringFactoriesLoader.forDefaultResourceLocation(beans.getBeanClassLoader())
          .load(
              DatabaseInitializerDetector.class,
              SpringFactoriesLoader.ArgumentResolver.of(Environment.class, environment))
          .stream()
          .flatMap(detector -> detector.detect(beans).stream())
          .toList();
    }
  }

  private void run(String initializer) {
    try {
      beans.getBean(initializer);
    } catch (BeanCreationException e) {
      if (!e.contains(BeanCurrentlyInCreationException.class)) {
        throw e;
      }
      LOG.warn(
          "The cache starts before \"{}\" has initialized the database, because that needs a bean which needs the cache manager; inject the cache manager there with @Lazy",
          initializer);
    }
  }
}
