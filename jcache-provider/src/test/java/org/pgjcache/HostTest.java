package org.pgjcache;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.pgjcache.testkit.Waiting.eventually;

import com.zaxxer.hikari.HikariDataSource;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.cache.configuration.MutableConfiguration;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.testkit.FaultyProxy;
import org.pgjcache.testkit.PgBouncer;
import org.pgjcache.testkit.Ports;
import org.pgjcache.testkit.TestDatabase;

/** What the cache asks of its database when things go wrong there. */
class HostTest extends OwnServerTest {
  private static final String WAITING =
      "SELECT count(*) FROM pg_stat_activity WHERE wait_event_type = 'Lock'";

  @ParameterizedTest
  @ValueSource(strings = {"own", "borrowed", "pooler"})
  @Tag("system")
  void lockedTableNeverHoldsMoreBackendsThanThePool(String route) throws Exception {
    Properties settings =
        database.settings(
            "pool-size=3", "statement-timeout=300ms", "lock-timeout=600ms", "near-cache=off");
    if (route.equals("borrowed")) {
      var pool = database.own(new HikariDataSource());
      pool.setJdbcUrl(database.url());
      settings.put("pgjcache.data-source", pool);
    } else if (route.equals("pooler")) {
      settings.put("pgjcache.url", database.own(new PgBouncer(SERVER, database.schema())).url());
    }
    PgCache<String, String> cache =
        database.own(PgCacheManager.open(settings)).createCache("c", new MutableConfiguration<>());
    Connection holder = begin("LOCK pgjcache_entries");

    var callers =
        async(
            () ->
                inParallel(
                    8,
                    i ->
                        IntStream.range(0, 5)
                            .mapToObj(round -> catchThrowable(() -> cache.containsKey("k")))
                            .toList()));
    while (!callers.isDone()) {
      assertThat(database.number(WAITING)).isLessThanOrEqualTo(3);
    }

    assertThat(callers.join().stream().flatMap(List::stream))
        .hasOnlyElementsOfType(CacheUnavailableException.class);
    holder.rollback();
    eventually(() -> assertThat(cache.get("k")).isNull());
  }

  @Test
  @Tag("system")
  void statementThatTheClientGivesUpOnIsCancelled() throws Exception {
    PgCache<String, String> cache = cache("statement-timeout=300ms");
    // The trigger outwits the server's own time-out by catching it once.
    database.execute(
        """
        CREATE FUNCTION linger() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN
          BEGIN PERFORM pg_sleep(90); EXCEPTION WHEN query_canceled THEN NULL; END;
          PERFORM pg_sleep(90);
        END $$;
        CREATE TRIGGER linger BEFORE INSERT ON pgjcache_entries EXECUTE FUNCTION linger()""");

    assertThatThrownBy(() -> cache.put("k", "v")).isInstanceOf(CacheUnavailableException.class);

    eventually(
        () ->
            assertThat(
                    database.number(
                        "SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'"))
                .isZero());
  }

  @Test
  void underMissALockedTableOrAFullDiskIsAMiss() throws Exception {
    PgCache<String, String> cache = cache("on-error=miss", "near-cache=off", "lock-timeout=1h");
    cache.put("k", "v");
    Connection holder = begin("LOCK pgjcache_entries");

    assertThat(async(() -> cache.getOrLoad("k", key -> "loaded")))
        .succeedsWithin(Duration.ofSeconds(30))
        .isEqualTo("loaded");

    holder.rollback();
    eventually(() -> assertThat(cache.get("k")).isEqualTo("v"));
    database.execute(
        """
        CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$;
        CREATE TRIGGER no_room BEFORE INSERT ON pgjcache_entries EXECUTE FUNCTION no_room()""");
    assertThat(cache.getOrLoad("other", key -> "loaded")).isEqualTo("loaded");
    assertThat(cache.get("k")).isEqualTo("v");
  }

  @Test
  @Tag("system")
  void writersOfAKeyThatATransactionHoldsQueueInMemory() throws Exception {
    PgCacheManager node = node("near-cache=off", "sweep-interval=1h");
    PgCache<String, String> cache = node.createCache("c", new MutableConfiguration<>());
    cache.put("hot", "v");
    Connection holder = begin("SELECT FROM pgjcache_entries FOR UPDATE");

    var writers = async(() -> inParallel(40, i -> cache.getAndPut("hot", "w" + i)));

    Awaitility.await()
        .during(Duration.ofMillis(700))
        .atMost(Duration.ofSeconds(20))
        .pollInterval(Duration.ofMillis(10))
        .until(
            () -> node.metrics().activeConnections() <= 1 && node.metrics().waitingThreads() == 0);
    cache.put("cold", "v");
    assertThat(writers).isNotDone();
    holder.rollback();
    assertThat(writers.join()).hasSize(40).doesNotHaveDuplicates();
  }

  @Test
  @Tag("system")
  void interruptOfOneCallerWhileTheTableIsLockedFailsNoOther() throws Exception {
    PgCache<String, String> cache = cache("near-cache=off", "sweep-interval=1h");
    cache.put("k", "v");
    Connection holder = begin("LOCK pgjcache_entries");
    var callers = new ArrayList<Thread>();
    var answers = new CopyOnWriteArrayList<String>();
    while (callers.stream().noneMatch(HostTest::isRetryingForOthers)) {
      assertThat(callers).hasSizeLessThan(1000);
      for (int round = 0; round < 10; round++) {
        var caller = new Thread(new FutureTask<>(() -> answers.add(cache.get("k"))));
        callers.add(caller);
        caller.start();
      }
    }

    Thread leader =
        callers.stream().filter(HostTest::isRetryingForOthers).findFirst().orElseThrow();
    leader.interrupt();
    Awaitility.await().during(Duration.ofMillis(500)).until(leader::isAlive);
    holder.rollback();

    eventually(() -> assertThat(answers).hasSize(callers.size()).containsOnly("v"));
  }

  private static boolean isRetryingForOthers(Thread caller) {
    return Stream.of(caller.getStackTrace())
        .anyMatch(frame -> frame.getClassName().endsWith("Uninterruptible"));
  }

  @Test
  @Tag("system")
  void feedThatCannotConnectTriesLessAndLessOften() throws Exception {
    FaultyProxy nowhere = database.own(new FaultyProxy(Ports.free()));
    cache("listen-url=" + via(nowhere) + "&sslmode=disable").get("k");

    eventually(() -> assertThat(nowhere.connections()).isGreaterThan(4));

    Awaitility.await()
        .during(Duration.ofSeconds(2))
        .atMost(Duration.ofSeconds(3))
        .until(() -> nowhere.connections() < 9);
  }

  @Test
  @Tag("system")
  void thousandCachesSubscribeAgainInAFewStatements() throws Exception {
    FaultyProxy feed = proxy();
    PgCacheManager node = node("listen-url=" + via(feed), "near-cache-size=10kB");
    List<PgCache<String, String>> caches =
        IntStream.range(0, 1000)
            .<PgCache<String, String>>mapToObj(
                i -> node.createCache("c" + i, new MutableConfiguration<>()))
            .toList();
    caches.forEach(cache -> cache.put("k", "v"));
    caches.forEach(cache -> cache.get("k"));
    makeNear(caches.get(999), "k");
    String oldest = "SELECT min(incarnation) FROM pgjcache_entries_subscriptions";
    long newest = database.number(oldest.replace("min", "max"));
    feed.delayReplies(Duration.ofMillis(5));
    long before = feed.requests();

    feed.cut();

    eventually(() -> assertThat(database.number(oldest)).isGreaterThan(newest));
    makeNear(caches.get(999), "k");
    assertThat(feed.requests() - before).isLessThan(200);
  }

  @Test
  @Tag("system")
  void transactionPoolersBackendsAreLeftWithNoListen() throws Exception {
    var pooler = database.own(new PgBouncer(SERVER, database.schema()));
    PgCacheManager node = node("url=" + pooler.url());
    node.createCache("c", new MutableConfiguration<>()).get("k");
    // A LISTEN would have been sent by now, and other clients then take the backend that has it.
    // A node that knows itself deaf leaves the table again at once.
    eventually(
        () ->
            assertThat(
                    database.number("SELECT count(*) FROM pgjcache_entries_nodes") == 1
                        || node.metrics().feedState() == ManagerMetrics.FeedState.DEAF)
                .isTrue());

    for (int backend = 0; backend < 6; backend++) {
      Connection held = database.own(DriverManager.getConnection(pooler.url()));
      held.setAutoCommit(false);
      try (Statement statement = held.createStatement();
          ResultSet channels = statement.executeQuery("SELECT pg_listening_channels()")) {
        assertThat(channels.next()).isFalse();
      }
    }
    eventually(
        () -> assertThat(node.metrics().feedState()).isEqualTo(ManagerMetrics.FeedState.DEAF));
  }

  @Test
  @Tag("system")
  void latin1DatabaseCountsAndClearsAndAKeyOutsideItFailsAlone() {
    database.execute("CREATE DATABASE latin ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0");
    PgCache<String, String> cache =
        cache("url=" + SERVER.url().replace("/postgres?", "/latin?"), "near-cache=off");

    inParallel(
        16,
        thread -> {
          for (int i = 0; i < 50; i++) {
            if (thread == 0) {
              assertThatThrownBy(() -> cache.put("\u65e5", "v")).hasMessageContaining("LATIN1");
              assertThatThrownBy(() -> cache.get("\u65e5")).hasMessageContaining("LATIN1");
            } else {
              cache.put("ÿÿ" + thread, "v");
              assertThat(cache.get("ÿÿ" + thread)).isEqualTo("v");
            }
          }
          return thread;
        });

    assertThat(cache.count()).isEqualTo(15);
    assertThat(cache.count("ÿ")).isEqualTo(15);
    cache.clear();
    assertThat(cache.count()).isZero();
  }

  @Test
  @Tag("system")
  void bulkStatementsGoByKeyThoughTheyWerePlannedForASmallTable() {
    PgCacheManager node = node("near-cache=off", "pool-size=2", "sweep-interval=1h");
    PgCache<String, String> cache = node.createCache("c", new MutableConfiguration<>());
    // To the planner, each namespace has one row.
    database.execute(
        """
        ALTER TABLE pgjcache_entries SET (autovacuum_enabled = off);
        INSERT INTO pgjcache_entries SELECT 'n' || i, 'k', NULL, '', now(), now() FROM generate_series(1, 1000) i;
        ANALYZE pgjcache_entries""");
    Set<String> keys = entries("k", 20).keySet();
    cache.getAll(keys);
    cache.removeAll(keys);
    cache.putAll(entries("k", 5000));

    assertThat(cache.getAll(keys)).hasSize(20);
    cache.removeAll(keys);

    node.close();
    String statistics =
        "SELECT %s FROM pg_stat_user_tables WHERE relid = 'pgjcache_entries'::regclass";
    eventually(() -> assertThat(database.number(statistics.formatted("n_tup_del"))).isEqualTo(20));
    assertThat(database.number(statistics.formatted("idx_tup_fetch + seq_tup_read")))
        .isLessThan(3000);
  }

  @Test
  @Tag("system")
  void unloggedWritesDoNotWaitForAnAbsentSynchronousStandby() throws Exception {
    PgCache<String, String> listening = cache();
    Recorder<String, String> recorder = Recorder.synchronous(listening);
    PgCache<String, String> writer =
        cache("url=" + database.url() + "&options=-c%20synchronous_commit=on");
    database.execute("ALTER SYSTEM SET synchronous_standby_names = 'away'");
    database.execute("SELECT pg_reload_conf()");
    try {
      entries("k", 80).forEach(writer::put);

      assertThat(recorder.events()).hasSize(80);
    } finally {
      database.execute("ALTER SYSTEM RESET synchronous_standby_names");
      database.execute("SELECT pg_reload_conf()");
    }
  }

  @Test
  void writerThatWaitsOutALeaseNamesTheNode() throws Exception {
    FaultyProxy feed = proxy();
    PgCache<String, String> writer = cache("lease=250ms", "near-cache=off");
    writer.put("k", "old");
    makeNear(cache("lease=500ms", "sweep-interval=20ms", "listen-url=" + via(feed)), "k");
    eventually(
        () ->
            assertThat(database.number("SELECT count(*) FROM pgjcache_entries_node_status"))
                .isEqualTo(2));
    ByteArrayOutputStream log = captureLog();
    feed.blackHole();

    writer.put("k", "new");

    eventually(
        () ->
            assertThat(log.toString(UTF_8))
                .contains("waited out the lease of", "process " + ProcessHandle.current().pid()));
    feed.heal();
  }

  @Test
  void nodeThatGoesByItsSearchPathWarnsOfAnotherInstallation() {
    node();
    TestDatabase other = database.own(new TestDatabase(SERVER.url()));
    Properties settings = other.settings();
    settings.remove("pgjcache.schema");
    ByteArrayOutputStream log = captureLog();

    PgCacheManager.open(settings).close();

    assertThat(log.toString(UTF_8)).contains(database.schema(), other.schema(), "pgjcache.schema");
  }

  private ByteArrayOutputStream captureLog() {
    var log = new ByteArrayOutputStream();
    PrintStream usual = System.err;
    database.<AutoCloseable>own(() -> System.setErr(usual));
    System.setErr(new PrintStream(log, true, UTF_8));
    return log;
  }

  private Connection begin(String sql) throws SQLException {
    Connection connection = database.own(database.connect());
    connection.setAutoCommit(false);
    try (Statement statement = connection.createStatement()) {
      statement.execute(sql);
    }
    return connection;
  }
}
