package org.pgjcache.spring.startup;

import jakarta.persistence.EntityManager;
import jakarta.persistence.EntityManagerFactory;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.Function;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.pgjcache.spring.app.TestApplication;
import org.pgjcache.spring.app.TestApplication.Item;
import org.pgjcache.spring.app.TestApplication.Prices;
import org.pgjcache.testkit.TestDatabase;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.config.BeanDefinitionCustomizer;
import org.springframework.boot.SpringBootVersion;
import org.springframework.boot.autoconfigure.AutoConfigurationPackage;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Import;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.util.ClassUtils;

/** Starts the test application's beans in the ways that differ from one test to the next. */
final class Application {
  private static final List<String> JPA =
      List.of(
          "org.springframework.boot.autoconfigure.orm.jpa.HibernateJpaAutoConfiguration",
          "org.springframework.boot.autoconfigure.data.jpa.JpaRepositoriesAutoConfiguration",
          "org.springframework.boot.hibernate.autoconfigure.HibernateJpaAutoConfiguration",
          "org.springframework.boot.data.jpa.autoconfigure.DataJpaRepositoriesAutoConfiguration");
  private static final List<String> DATA_SOURCE =
      List.of(
          "org.springframework.boot.autoconfigure.jdbc.DataSourceAutoConfiguration",
          "org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration");

  @EnableAutoConfiguration
  @AutoConfigurationPackage(basePackageClasses = TestApplication.class)
  @Import(Prices.class)
  static final class Root {}

  private final TestDatabase database;
  private final Map<String, String> properties = new LinkedHashMap<>();
  private final List<String> excluded = new ArrayList<>(JPA);
  private final SpringApplicationBuilder builder = new SpringApplicationBuilder(Root.class);
  private final List<String> log = new CopyOnWriteArrayList<>();

  /** An application with a data source on this database, and no JPA. */
  Application(TestDatabase database) {
    this.database = database;
    set(
        "spring.datasource.url=" + database.url(),
        "spring.datasource.hikari.minimum-idle=1",
        "spring.data.jpa.repositories.enabled=false",
        "spring.main.web-application-type=none",
        "spring.main.banner-mode=off",
        "logging.level.root=warn",
        "logging.level.org.pgjcache.spring=info");
  }

  Application withJpa() {
    excluded.removeAll(JPA);
    return this;
  }

  Application withoutDataSource() {
    excluded.addAll(DATA_SOURCE);
    properties.remove("spring.datasource.url");
    return this;
  }

  Application set(String... assignments) {
    for (String assignment : assignments) {
      String[] parts = assignment.split("=", 2);
      properties.put(parts[0], parts[1]);
    }
    return this;
  }

  Application with(Class<?>... sources) {
    builder.sources(sources);
    return this;
  }

  <T> Application bean(Class<T> type, Function<ApplicationContext, T> make) {
    builder.initializers(
        (GenericApplicationContext context) ->
            context.registerBean(
                type.getName(), type, () -> make.apply(context), new BeanDefinitionCustomizer[0]));
    return this;
  }

  /** Adds a bean of one of Boot's interfaces with one method, wherever this Boot has it. */
  <A> Application callback(String area, String name, Class<A> argument, Consumer<A> body) {
    return callback(bootType(area, name), argument, body);
  }

  private <T, A> Application callback(Class<T> type, Class<A> argument, Consumer<A> body) {
    Object bean =
        Proxy.newProxyInstance(
            type.getClassLoader(),
            new Class<?>[] {type},
            (proxy, method, arguments) -> {
              if (method.getDeclaringClass() == Object.class) {
                return method.invoke(body, arguments);
              }
              body.accept(argument.cast(arguments[0]));
              return null;
            });
    return bean(type, context -> type.cast(bean));
  }

  ConfigurableApplicationContext start() {
    set("spring.autoconfigure.exclude=" + String.join(",", excluded));
    builder.initializers(context -> recordLog());
    return database.own(
        builder.run(
            properties.entrySet().stream()
                .map(one -> "--" + one.getKey() + "=" + one.getValue())
                .toArray(String[]::new)));
  }

  /** Returns the warnings since the start, and the starter's other lines. */
  List<String> log() {
    return log;
  }

  static Class<?> bootType(String area, String name) {
    return ClassUtils.resolveClassName(
        (isBoot3()
                ? "org.springframework.boot.autoconfigure.%s.%s"
                : "org.springframework.boot.%s.autoconfigure.%s")
            .formatted(area, name),
        null);
  }

  static boolean isBoot3() {
    return SpringBootVersion.getVersion().startsWith("3.");
  }

  /** Returns what two calls of a cached method give. */
  static List<String> twice(ApplicationContext context) {
    Prices prices = context.getBean(Prices.class);
    return List.of(prices.plain("a"), prices.plain("a"));
  }

  /** Returns the name of the first item, as JPA finds it. */
  static String itemName(ApplicationContext context) {
    try (EntityManager entities =
        context.getBean(EntityManagerFactory.class).createEntityManager()) {
      return entities.find(Item.class, 1L).name;
    }
  }

  static boolean hasSecondLevel(ApplicationContext context) {
    return context
        .getBean(EntityManagerFactory.class)
        .unwrap(SessionFactoryImplementor.class)
        .getSessionFactoryOptions()
        .isSecondLevelCacheEnabled();
  }

  private void recordLog() {
    var recorder =
        new ch.qos.logback.core.AppenderBase<ch.qos.logback.classic.spi.ILoggingEvent>() {
          @Override
          protected void append(ch.qos.logback.classic.spi.ILoggingEvent event) {
            log.add(event.getFormattedMessage());
          }
        };
    recorder.start();
    var root = (ch.qos.logback.classic.Logger) LoggerFactory.getLogger(Logger.ROOT_LOGGER_NAME);
    root.addAppender(recorder);
    database.own(() -> root.detachAppender(recorder));
  }
}
