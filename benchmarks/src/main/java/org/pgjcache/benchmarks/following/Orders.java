package org.pgjcache.benchmarks.following;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Map;
import java.util.stream.IntStream;
import javax.cache.configuration.MutableConfiguration;
import org.pgjcache.PgCache;
import org.pgjcache.PgCacheManager;
import org.pgjcache.benchmarks.servers.DelayingProxy;
import org.pgjcache.testkit.PostgresServer;
import org.pgjcache.testkit.TestDatabase;

/**
 * Orders that commit to a synchronous standby, with and without a put of a key that another node
 * has a copy of.
 */
final class Orders {
  private static final Duration STANDBY_AWAY = Duration.ofMillis(10);
  private static final int ROUNDS = 3;

  /** Orders are so few that the JVM takes long to compile their code. */
  private static final int WARM_UP = 6;

  private Orders() {}

  static Cost measure() throws Exception {
    try (var primary = new PostgresServer(Map.of("synchronous_commit", "on"));
        var wire = new DelayingProxy(primary.port(), STANDBY_AWAY);
        var unused = primary.newStandby(wire.port());
        var database = new TestDatabase(primary.url());
        var writers = new Writers(database.url())) {
      database.execute("ALTER SYSTEM SET synchronous_standby_names = '*'");
      database.execute("SELECT pg_reload_conf(); CREATE TABLE orders (product bigint)");
      PgCache<Integer, Long> stock = open(database);
      PgCache<Integer, Long> reader = open(database);
      IntStream.range(0, Writers.THREADS).forEach(key -> stock.put(key, 0L));
      Writers.Step order =
          (connection, thread) -> {
            connection.setAutoCommit(false);
            IntStream.range(0, 20).forEach(again -> reader.get(thread));
            Writers.execute(connection, "INSERT INTO orders VALUES (?)", thread);
          };
      var plain = new ArrayList<Double>();
      var cached = new ArrayList<Double>();
      for (int round = 0; round < WARM_UP + ROUNDS; round++) {
        plain.add(
            writers.rate(
                (connection, thread) -> {
                  order.on(connection, thread);
                  connection.commit();
                }));
        cached.add(
            writers.rate(
                (connection, thread) -> {
                  order.on(connection, thread);
                  stock.withConnection(connection).put(thread, System.nanoTime());
                  connection.commit();
                }));
      }
      return new Cost(
          "Orders a second with a `withConnection` put, 10 ms from a synchronous standby",
          plain.subList(WARM_UP, plain.size()),
          cached.subList(WARM_UP, cached.size()),
          "0.8x or more");
    }
  }

  private static PgCache<Integer, Long> open(TestDatabase database) {
    return database
        .own(PgCacheManager.open(database.settings()))
        .createCache("stock", new MutableConfiguration<>());
  }
}
