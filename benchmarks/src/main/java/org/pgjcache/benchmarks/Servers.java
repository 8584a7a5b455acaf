package org.pgjcache.benchmarks;

import java.io.IOException;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Map;
import java.util.Properties;
import java.util.stream.Stream;
import org.pgjcache.testkit.Ports;
import org.pgjcache.testkit.PostgresServer;

/** PostgreSQL and Redis on loopback. Benchmark JVMs find them through two system properties. */
final class Servers implements AutoCloseable {
  private final PostgresServer postgres =
      new PostgresServer(
          Map.of("fsync", "on", "synchronous_commit", "on", "shared_buffers", "1GB"));
  private final int redisPort = Ports.free();
  private final Process redis;

  Servers() throws IOException {
    try {
      redis =
          new ProcessBuilder(
                  "redis-server",
                  "--bind",
                  "127.0.0.1",
                  "--port",
                  Integer.toString(redisPort),
                  "--save",
                  "",
                  "--appendonly",
                  "no")
              .redirectOutput(ProcessBuilder.Redirect.DISCARD)
              .start();
    } catch (IOException e) {
      postgres.close();
      throw new IOException("The benchmarks need redis-server on the path", e);
    }
    System.setProperty("benchmark.postgres", postgres.url());
    System.setProperty("benchmark.redis", Integer.toString(redisPort));
  }

  static String postgresUrl() {
    return System.getProperty("benchmark.postgres");
  }

  static int redisPort() {
    return Integer.parseInt(System.getProperty("benchmark.redis"));
  }

  /** Returns the options that tell another JVM where the servers are. */
  static String[] jvmOptions() {
    return new String[] {
      "-Dbenchmark.postgres=" + postgresUrl(),
      "-Dbenchmark.redis=" + redisPort(),
      "-Dorg.jboss.logging.provider=slf4j",
      "-Xms1g",
      "-Xmx1g",
      "-XX:+AlwaysPreTouch"
    };
  }

  static Properties settings(String... overrides) {
    var settings = new Properties();
    settings.setProperty("pgjcache.url", postgresUrl());
    Stream.of(overrides)
        .map(override -> override.split("=", 2))
        .forEach(pair -> settings.setProperty("pgjcache." + pair[0], pair[1]));
    return settings;
  }

  /** Runs a statement, and returns the number that it yields, if any. */
  static long sql(String sql) {
    try (Connection connection = DriverManager.getConnection(postgresUrl());
        Statement statement = connection.createStatement()) {
      return statement.execute(sql) && statement.getResultSet().next()
          ? statement.getResultSet().getLong(1)
          : 0;
    } catch (SQLException e) {
      throw new IllegalStateException(e);
    }
  }

  @Override
  public void close() throws IOException {
    redis.destroyForcibly();
    // Nothing is worth a checkpoint.
    postgres.crash();
    postgres.close();
  }
}
