package org.pgjcache.benchmarks.endurance;

import com.zaxxer.hikari.HikariDataSource;
import java.math.BigDecimal;
import java.time.LocalDateTime;
import java.util.Collection;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiConsumer;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import javax.cache.configuration.MutableConfiguration;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.hibernate.cfg.Configuration;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.pgjcache.CacheMetrics;
import org.pgjcache.PgCache;
import org.pgjcache.PgCacheManager;
import org.pgjcache.benchmarks.data.Article;
import org.pgjcache.benchmarks.data.Keys;
import org.pgjcache.benchmarks.report.Report;
import org.pgjcache.benchmarks.servers.Route;
import org.pgjcache.benchmarks.servers.Servers;
import org.pgjcache.hibernate.PgRegionFactory;

/** Compares what local copies are counted as with the heap that they hold. */
public final class Weights {
  private record Line(String sku, Integer count, Long price) {}

  private record Payment(UUID id, BigDecimal amount, LocalDateTime time, String payer) {}

  private Weights() {}

  public static String measure() {
    return "| Value | Entries | Counted, MB | Heap held, MB | Held over counted |\n|---|--:|--:|--:|--:|\n"
        + cached("A `Long`", 30_000, key -> (long) key)
        + cached("256 bytes", 10_000, key -> Keys.value(256))
        + cached("Text of 20 kB that compresses well", 500, key -> "text ".repeat(4000) + key)
        + cached("A mutable object", 10_000, key -> Article.sample())
        + cached("A record with a UUID, a decimal and a time", 10_000, Weights::payment)
        + cached("An immutable list of 300 records", 300, Weights::lines)
        + inRegion("A Hibernate entity", 10_000, (session, id) -> session.find(Article.class, id))
        + inRegion("A Hibernate query result of 50 rows", 1000, Weights::query);
  }

  private static String cached(String name, int count, IntFunction<Object> values) {
    try (PgCacheManager manager = PgCacheManager.open(Route.LOOPBACK.settings())) {
      PgCache<Integer, Object> cache = manager.createCache(name, new MutableConfiguration<>());
      return row(
          name, count, key -> cache.getOrLoad(key, values::apply), () -> List.of(cache.metrics()));
    }
  }

  private static String inRegion(String name, int count, BiConsumer<Session, Long> read) {
    Servers.sql(
        "DROP TABLE IF EXISTS article; CREATE TABLE article (id bigint PRIMARY KEY, title text, summary text, views bigint); "
            + "INSERT INTO article SELECT i, 'Article ' || i, repeat(md5(i::text), 6), i FROM generate_series(0, 10000) i; ANALYZE article");
    try (var pool = new HikariDataSource()) {
      pool.setJdbcUrl(Route.LOOPBACK.postgresUrl());
      Configuration configuration =
          new Configuration()
              .addAnnotatedClass(Article.class)
              .setProperty("hibernate.cache.region.factory_class", "pgjcache")
              .setProperty("hibernate.cache.use_query_cache", "true");
      configuration.getProperties().put("jakarta.persistence.nonJtaDataSource", pool);
      try (SessionFactory factory = configuration.buildSessionFactory()) {
        var regions =
            (PgRegionFactory)
                factory.unwrap(SessionFactoryImplementor.class).getCache().getRegionFactory();
        return row(
            name,
            count,
            id -> factory.inTransaction(session -> read.accept(session, (long) id)),
            () -> regions.regionMetrics().values());
      }
    }
  }

  /** Reads every key until all have copies that have been read, and sees what that added. */
  private static String row(
      String name, int count, IntConsumer read, Supplier<Collection<CacheMetrics>> caches) {
    LongSupplier counted = () -> caches.get().stream().mapToLong(CacheMetrics::nearBytes).sum();
    // One key pays for the subscription, the connections and the classes.
    for (int i = 0; i < 200; i++) {
      read.accept(count);
      LockSupport.parkNanos(10_000_000);
    }
    long heapBefore = Growth.liveHeap();
    long countedBefore = counted.getAsLong();
    for (int pass = 0; pass < 3; pass++) {
      IntStream.range(0, count).forEach(read);
    }
    double held = (double) (Growth.liveHeap() - heapBefore) / (1 << 20);
    double weight = (double) (counted.getAsLong() - countedBefore) / (1 << 20);
    return Report.format(
        "| %s | %,d | %.1f | %.1f | %.2f |\n", name, count, weight, held, held / weight);
  }

  private static void query(Session session, long first) {
    session
        .createQuery(
            "select id, title, views from Article where id >= :first and id < :first + 50",
            Object[].class)
        .setParameter("first", first)
        .setCacheable(true)
        .list();
  }

  private static Payment payment(int key) {
    return new Payment(
        UUID.randomUUID(),
        BigDecimal.valueOf(key, 2),
        LocalDateTime.of(2025, 1, 1, 0, 0).plusSeconds(key),
        "payer " + key);
  }

  /** Returns a value that is far larger decoded than stored. */
  static Object lines(int key) {
    return IntStream.range(0, 300)
        .mapToObj(i -> new Line("sku" + i, 200 + i, 1000L + key))
        .toList();
  }
}
