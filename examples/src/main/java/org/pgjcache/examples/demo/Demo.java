package org.pgjcache.examples.demo;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.net.URI;
import java.net.URLEncoder;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntConsumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.cache.configuration.MutableConfiguration;
import org.hibernate.cache.internal.NoCachingRegionFactory;
import org.pgjcache.PgCache;
import org.pgjcache.PgCacheManager;
import org.pgjcache.internal.config.Connections;
import org.pgjcache.internal.config.Endpoint;
import org.pgjcache.internal.config.Settings;
import org.pgjcache.testkit.Jvm;
import org.pgjcache.testkit.PostgresServer;
import org.pgjcache.testkit.TestDatabase;
import org.pgjcache.testkit.Waiting;

/** Two JVMs share a second-level cache, in a schema that is dropped afterwards. */
public final class Demo {
  private static final int THREADS = 4;
  private static final Duration ROUND = Duration.ofMillis(1500);

  private Demo() {}

  public static void main(String[] arguments) throws Exception {
    String given = System.getenv().getOrDefault("PGJCACHE_URL", "");
    System.out.println(
        given.isBlank()
            ? "Starting an embedded PostgreSQL..."
            : "Using the PostgreSQL in PGJCACHE_URL...");
    try (PostgresServer embedded = given.isBlank() ? new PostgresServer() : null;
        var database = new TestDatabase(embedded != null ? embedded.url() : jdbcUrl())) {
      database.execute(
          "CREATE TABLE product (id bigint PRIMARY KEY, name text, cents integer); "
              + "INSERT INTO product SELECT i, 'Product ' || i, 100 FROM generate_series(1, "
              + Shop.PRODUCTS
              + ") i");
      Shop shop = database.own(new Shop(database.url(), "pgjcache"));
      showCoherence(database, shop);
      showRows(database);
      showRates(database, shop);
    }
  }

  private static void showCoherence(TestDatabase database, Shop first) throws IOException {
    try (var second =
        new Jvm(
            Map.of("DEMO_URL", database.url()),
            Shop.class,
            new Properties(),
            "-Dorg.jboss.logging.provider=slf4j")) {
      System.out.println("\nTwo nodes, each in its own JVM:");
      for (int cents : List.of(250, 399)) {
        IntStream.range(0, 500).forEach(again -> second.ask("1"));
        System.out.println("  node B has product 1 cached at " + second.ask("1") + " cents");
        first.setPrice(1, cents);
        System.out.println(
            "  node A commits " + cents + ", and node B's very next find gives " + second.ask("1"));
      }
      showFollowing(database, first, second);
      List.of("2", "3").forEach(second::ask);
    }
  }

  private static void showFollowing(TestDatabase database, Shop first, Jvm second) {
    System.out.println("\nPlain SQL, which neither node is told of:");
    System.out.println(
        "  nodes A and B have product 1 cached at "
            + first.price(1)
            + " and "
            + second.ask("1")
            + " cents");
    String update = "UPDATE product SET cents = 555 WHERE id = 1";
    database.execute(update);
    long committed = System.nanoTime();
    Waiting.eventually(
        () -> {
          if (first.price(1) != 555 || !second.ask("1").equals("555")) {
            throw new AssertionError("A node still has the old price");
          }
        });
    System.out.println("  " + update);
    System.out.println(
        "  "
            + (System.nanoTime() - committed) / 1_000_000
            + " ms later, their finds give "
            + first.price(1)
            + " and "
            + second.ask("1"));
  }

  private static void showRows(TestDatabase database) {
    System.out.println("\nThe rows in pgjcache_entries (namespace, key, size, expires_at):");
    database
        .column(
            """
        SELECT concat_ws('  ', namespace, key, octet_length(value) || ' bytes', date_trunc('second', expires_at))
        FROM pgjcache_entries WHERE value IS NOT NULL ORDER BY key""")
        .forEach(row -> System.out.println("  " + row));
  }

  private static void showRates(TestDatabase database, Shop cached) {
    System.out.println("\nMeasuring on " + THREADS + " threads; each find opens a session...");
    Shop uncached = database.own(new Shop(database.url(), NoCachingRegionFactory.class.getName()));
    double without = 0;
    double with = 0;
    // In turns, until the JIT compiler has seen both; the last turn counts.
    for (int turn = 0; turn < 3; turn++) {
      without = rate(id -> uncached.price(id));
      with = rate(id -> cached.price(id));
    }
    System.out.printf(
        Locale.ROOT,
        "  find without the cache  %,12.0f a second%n  find with the cache     %,12.0f a second, %.1f times as many%n",
        without,
        with,
        with / without);
    PgCache<Integer, byte[]> plain =
        database
            .own(PgCacheManager.open(database.settings()))
            .createCache("plain", new MutableConfiguration<>());
    IntStream.rangeClosed(1, Shop.PRODUCTS).forEach(key -> plain.put(key, new byte[256]));
    System.out.printf(
        Locale.ROOT,
        "  JCache get of 256 bytes %,12.0f a second%n",
        rate(key -> requireNonNull(plain.get(key))));
  }

  /** Measures the second of two rounds. */
  private static double rate(IntConsumer operation) {
    double rate = 0;
    for (int round = 0; round < 2; round++) {
      long start = System.nanoTime();
      long count =
          Stream.generate(
                  () ->
                      CompletableFuture.supplyAsync(
                          () -> repeat(operation, start + ROUND.toNanos()),
                          work -> new Thread(work).start()))
              .limit(THREADS)
              .toList()
              .stream()
              .mapToLong(CompletableFuture::join)
              .sum();
      rate = (double) count * 1e9 / (double) (System.nanoTime() - start);
    }
    return rate;
  }

  private static long repeat(IntConsumer operation, long untilNanos) {
    long count = 0;
    for (; System.nanoTime() - untilNanos < 0; count += Shop.PRODUCTS) {
      IntStream.rangeClosed(1, Shop.PRODUCTS).forEach(operation);
    }
    return count;
  }

  /** Hibernate takes only JDBC URLs, and the variable may hold either kind. */
  private static String jdbcUrl() throws Exception {
    Endpoint endpoint =
        ((Connections.Owned)
                new Settings(URI.create("demo"), Demo.class.getClassLoader(), Map.of())
                    .manager()
                    .connections())
            .endpoint();
    var options = new TreeMap<>(endpoint.options());
    endpoint.user().ifPresent(user -> options.put("user", user));
    if (endpoint.password().isPresent()) {
      options.put("password", endpoint.password().get().get().secret());
    }
    return options.entrySet().stream()
        .map(option -> option.getKey() + "=" + URLEncoder.encode(option.getValue(), UTF_8))
        .collect(Collectors.joining("&", endpoint.url() + "?", ""));
  }
}
