package org.pgjcache.testkit;

import org.testcontainers.postgresql.PostgreSQLContainer;

/**
 * The PostgreSQL that the tests of one JVM share: the JDBC URL in {@code PGJCACHE_TEST_URL}, else a
 * container of the image in {@code PGJCACHE_TEST_IMAGE}, else an embedded server.
 */
public final class SharedServer {
  private static final String JDBC_URL = start();

  private SharedServer() {}

  /** Returns a JDBC URL that includes the credentials. */
  public static String url() {
    return JDBC_URL;
  }

  private static String start() {
    String given = System.getenv("PGJCACHE_TEST_URL");
    if (given != null && !given.isBlank()) {
      return given;
    }
    String image = System.getenv("PGJCACHE_TEST_IMAGE");
    if (image != null && !image.isBlank()) {
      var container =
          new PostgreSQLContainer(image).withCommand("postgres", "-c", "max_connections=300");
      container.start();
      return container
          .withUrlParam("user", container.getUsername())
          .withUrlParam("password", container.getPassword())
          .getJdbcUrl();
    }
    var server = new PostgresServer();
    Runtime.getRuntime().addShutdownHook(new Thread(server::close));
    return server.url();
  }
}
