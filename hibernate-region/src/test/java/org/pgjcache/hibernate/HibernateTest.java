package org.pgjcache.hibernate;

import java.util.function.Consumer;
import java.util.stream.Stream;
import org.hibernate.cfg.Configuration;
import org.junit.jupiter.api.AutoClose;
import org.pgjcache.testkit.TestDatabase;

/** A fresh schema with the model's tables for each test. */
abstract class HibernateTest {
  @AutoClose final TestDatabase database = new TestDatabase();
  private boolean created;

  /** Starts a node with further properties, such as {@code "pgjcache.lease=1s"}. */
  Application node(String... properties) {
    return node(configuration -> {}, properties);
  }

  Application node(Consumer<Configuration> customizer, String... properties) {
    Configuration configuration =
        Application.configure(
            database.url(),
            Model.ENTITIES.stream().filter(type -> type != Model.Secret.class).toList());
    configuration.setProperty("hibernate.hbm2ddl.auto", created ? "none" : "create-only");
    created = true;
    Stream.of(properties)
        .map(property -> property.split("=", 2))
        .forEach(pair -> configuration.setProperty(pair[0], pair[1]));
    customizer.accept(configuration);
    return database.own(new Application(configuration));
  }

  void insert(String table, long id, String title) {
    database.execute(
        "INSERT INTO " + table + " (id, title, revision) VALUES (" + id + ", '" + title + "', 0)");
  }
}
