package org.pgjcache.benchmarks.servers;

import java.io.IOException;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Map;
import java.util.stream.Stream;
import org.pgjcache.testkit.Ports;
import org.pgjcache.testkit.PostgresServer;

/** PostgreSQL and Redis on loopback. Benchmark JVMs find them through system properties. */
public final class Servers implements AutoCloseable {
  private final PostgresServer postgres =
      new PostgresServer(
          Map.of(
              "fsync",
              "on",
              "synchronous_commit",
              "on",
              "shared_buffers",
              "1GB",
              "shared_preload_libraries",
              "pg_stat_statements"));
  private final int redisPort = Ports.free();
  private final Process redis;
  private final DelayingProxy toPostgres;
  private final DelayingProxy toRedis;

  public Servers() throws IOException {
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
    toPostgres = new DelayingProxy(postgres.port(), Route.DELAY);
    toRedis = new DelayingProxy(redisPort, Route.DELAY);
    announce(Route.LOOPBACK, postgres.port(), redisPort);
    announce(Route.DISTANT, toPostgres.port(), toRedis.port());
    ServerWork.install();
  }

  private static void announce(Route route, int postgresPort, int redisPort) {
    System.setProperty(route.property("postgres"), Integer.toString(postgresPort));
    System.setProperty(route.property("redis"), Integer.toString(redisPort));
  }

  /** Returns the options that tell another JVM where the servers are. */
  public static String[] jvmOptions() {
    return Stream.concat(
            Stream.of(Route.values())
                .flatMap(route -> Stream.of(route.property("postgres"), route.property("redis")))
                .map(property -> "-D" + property + "=" + System.getProperty(property)),
            Stream.of(
                "-Dorg.jboss.logging.provider=slf4j", "-Xms1g", "-Xmx1g", "-XX:+AlwaysPreTouch"))
        .toArray(String[]::new);
  }

  /** Runs a statement, and returns the number that it yields, if any. */
  public static long sql(String sql) {
    try (Connection connection = DriverManager.getConnection(Route.LOOPBACK.postgresUrl());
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
    toPostgres.close();
    toRedis.close();
    redis.destroyForcibly();
    // Nothing is worth a checkpoint.
    postgres.crash();
    postgres.close();
  }
}
