package org.pgjcache.benchmarks.following;

import static java.util.Objects.requireNonNull;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import javax.cache.configuration.MutableConfiguration;
import org.hibernate.SessionFactory;
import org.pgjcache.PgCache;
import org.pgjcache.PgCacheManager;
import org.pgjcache.benchmarks.data.Article;
import org.pgjcache.benchmarks.report.Report;
import org.pgjcache.benchmarks.servers.Route;
import org.pgjcache.testkit.TestDatabase;

/** What following costs a table's writers, and how long an eviction takes. */
public final class Following {
  private static final int ROWS = 100_000;
  private static final int CACHED = 10_000;
  private static final int ROUNDS = 3;
  private static final int CHANGES = 1000;

  private final TestDatabase database;

  private Following(TestDatabase database) {
    this.database = database;
  }

  public static String measure() throws Exception {
    var text = new StringBuilder(Cost.HEAD);
    Consumer<String> add =
        part -> {
          System.err.print(part);
          text.append(part);
        };
    add.accept(Orders.measure().row());
    try (var database = new TestDatabase(Route.LOOPBACK.postgresUrl())) {
      var following = new Following(database);
      for (String table : List.of("article", "unfollowed")) {
        following.create(table, ROWS);
      }
      try (PgCacheManager node = following.node("article")) {
        PgCache<Long, Long> cache = requireNonNull(node.getCache("c"));
        following
            .updates("a cache", id -> cache.getOrLoad(id, same -> 0L))
            .forEach(cost -> add.accept(cost.row()));
      }
      try (SessionFactory factory = following.hibernate()) {
        following
            .updates(
                "Hibernate", id -> factory.inSession(session -> session.find(Article.class, id)))
            .forEach(cost -> add.accept(cost.row()));
      }
      add.accept(following.million().row());
      add.accept(following.delays());
      add.accept(following.tags());
    }
    return text.toString();
  }

  private List<Cost> updates(String follower, LongConsumer read) throws Exception {
    var costs = new ArrayList<Cost>();
    for (String flush : List.of("on", "off")) {
      String url = database.url() + "&options=-c%20synchronous_commit=" + flush;
      var without = new ArrayList<Double>();
      var with = new ArrayList<Double>();
      // The first round only warms up.
      try (var writers = new Writers(url)) {
        for (int round = 0; round <= ROUNDS; round++) {
          LongStream.range(0, CACHED).forEach(read);
          without.add(updateRate(writers, "unfollowed"));
          with.add(updateRate(writers, "article"));
        }
      }
      costs.add(
          new Cost(
              "Single-row updates a second, followed by "
                  + follower
                  + ", `synchronous_commit` "
                  + flush,
              without.subList(1, without.size()),
              with.subList(1, with.size()),
              "0.6x or more"));
    }
    return costs;
  }

  private static double updateRate(Writers writers, String table) throws Exception {
    String update = "UPDATE " + table + " SET views = views + 1 WHERE id = ?";
    return writers.rate(
        (connection, thread) ->
            Writers.execute(connection, update, ThreadLocalRandom.current().nextInt(ROWS)));
  }

  private Cost million() {
    var without = new ArrayList<Double>();
    var with = new ArrayList<Double>();
    for (int round = 0; round < ROUNDS; round++) {
      create("large", 1_000_000);
      without.add(millis(() -> database.execute("UPDATE large SET views = 1")));
      create("large", 1_000_000);
      try (var unused = node("large")) {
        with.add(millis(() -> database.execute("UPDATE large SET views = 1")));
      }
    }
    return new Cost("Milliseconds for an update of a million rows", without, with, "under 1.5x");
  }

  private String delays() throws SQLException {
    var delays = new ArrayList<Double>();
    try (PgCacheManager first = node("article");
        PgCacheManager second = node("article");
        Connection connection = database.connect()) {
      List<PgCache<Long, Long>> caches = List.of(first.getCache("c"), second.getCache("c"));
      for (long id = 0; id < CHANGES; id++) {
        long key = id;
        caches.get(0).put(key, 0L);
        IntStream.range(0, 20).forEach(again -> caches.forEach(cache -> cache.get(key)));
        // Without this, each change would come just after a poll.
        LockSupport.parkNanos(ThreadLocalRandom.current().nextLong(25_000_000));
        Writers.execute(connection, "UPDATE article SET views = views + 1 WHERE id = ?", key);
        delays.add(
            millis(
                () -> {
                  while (caches.stream().anyMatch(cache -> cache.get(key) != null)) {
                    LockSupport.parkNanos(200_000);
                  }
                }));
      }
    }
    Collections.sort(delays);
    return Report.format(
        "\nFrom a commit until neither of two nodes served the old value, %,d changes took %.0f ms at the median, %.0f ms at the 99th\npercentile (the target is under 100 ms), and %.0f ms at most.\n",
        CHANGES, Writers.median(delays), delays.get(CHANGES * 99 / 100), delays.get(CHANGES - 1));
  }

  private String tags() {
    try (PgCacheManager node = PgCacheManager.open(database.settings())) {
      PgCache<Integer, Integer> cache = node.createCache("tagged", new MutableConfiguration<>());
      String[] few = IntStream.range(0, 9).mapToObj(i -> "few " + i).toArray(String[]::new);
      String[] many = IntStream.range(0, 9).mapToObj(i -> "many " + i).toArray(String[]::new);
      cache.withTags(few).putAll(entries(-10, 0));
      IntStream.range(0, 100)
          .forEach(
              part -> cache.withTags(many).putAll(entries(part * 10_000, (part + 1) * 10_000)));
      IntStream.range(0, 2000).forEach(i -> node.invalidateTag("warm-up"));
      var small = new ArrayList<Double>();
      var large = new ArrayList<Double>();
      for (int i = 0; i < few.length; i++) {
        String one = few[i];
        String other = many[i];
        small.add(millis(() -> node.invalidateTag(one)));
        large.add(millis(() -> node.invalidateTag(other)));
      }
      return Report.format(
          "\nInvalidating a tag took %.2f ms with ten entries, and %.2f ms with a million.\n",
          Writers.median(small), Writers.median(large));
    }
  }

  private static Map<Integer, Integer> entries(int from, int to) {
    return IntStream.range(from, to).boxed().collect(Collectors.toMap(key -> key, key -> key));
  }

  private void create(String table, int rows) {
    database.execute(
        """
        DROP TABLE IF EXISTS %1$s; CREATE TABLE %1$s AS SELECT i::bigint AS id, 'title' AS title, 'summary' AS summary, 0::bigint AS views
        FROM generate_series(0, %2$d) AS i; ALTER TABLE %1$s ADD PRIMARY KEY (id)"""
            .formatted(table, rows - 1));
    database.execute("VACUUM ANALYZE " + table);
    database.execute("CHECKPOINT");
  }

  private PgCacheManager node(String table) {
    PgCacheManager node = PgCacheManager.open(database.settings("follows=" + table + "(id)"));
    node.createCache("c", new MutableConfiguration<Long, Long>());
    return node;
  }

  private SessionFactory hibernate() {
    return new org.hibernate.cfg.Configuration()
        .addAnnotatedClass(Article.class)
        .setProperty("hibernate.connection.url", database.url())
        .setProperty("hibernate.cache.region.factory_class", "pgjcache")
        .setProperty("pgjcache.follow-tables", "true")
        .buildSessionFactory();
  }

  private static double millis(Runnable work) {
    long start = System.nanoTime();
    work.run();
    return (double) (System.nanoTime() - start) / 1e6;
  }
}
