package org.pgjcache.hibernate;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.hibernate.SharedSessionContract;
import org.hibernate.Version;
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
    return start(configuration, customizer, properties);
  }

  /** Starts a node with only these entities, and creates their tables if it is the first. */
  Application node(List<Class<?>> entities, String... properties) {
    return start(Application.configure(database.url(), entities), configuration -> {}, properties);
  }

  private Application start(
      Configuration configuration, Consumer<Configuration> customizer, String... properties) {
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

  /** Returns each entry's row version, which any write or row lock changes. */
  List<String> rowVersions() {
    return database.column(
        "SELECT concat_ws(' ', key, xmin, xmax) FROM pgjcache_entries WHERE value IS NOT NULL ORDER BY 1");
  }

  /** Has each commit that changed a book wait until the returned resource is closed. */
  AutoCloseable holdCommits() throws SQLException {
    database.execute(
        """
        CREATE TABLE gate ();
        CREATE FUNCTION pass_gate() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN LOCK gate; RETURN NULL; END $$;
        CREATE CONSTRAINT TRIGGER gate AFTER UPDATE ON Book INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION pass_gate()""");
    Connection keeper = database.own(database.connect());
    keeper.setAutoCommit(false);
    try (Statement statement = keeper.createStatement()) {
      statement.execute("LOCK gate");
    }
    return keeper;
  }

  static void execute(SharedSessionContract session, String sql) {
    session.doWork(
        connection -> {
          try (Statement statement = connection.createStatement()) {
            statement.execute(sql);
          }
        });
  }

  static boolean isHibernate7() {
    return Version.getVersionString().startsWith("7");
  }
}
