package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.testkit.Waiting.eventually;

import java.io.IOException;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.concurrent.atomic.AtomicReference;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.pgjcache.testkit.Cluster;
import org.pgjcache.testkit.FaultyProxy;
import org.pgjcache.testkit.Jvm;
import org.pgjcache.testkit.PostgresServer;
import org.postgresql.ds.PGSimpleDataSource;

/** A real streaming standby takes over, under load from two JVMs whose URL names both servers. */
@Tag("faults")
class FailoverTest {
  @AutoClose final PostgresServer primary = new PostgresServer(Map.of("synchronous_commit", "on"));
  @AutoClose FaultyProxy replication;
  @AutoClose PostgresServer standby;
  final Properties settings = new Properties();

  @BeforeEach
  void startStandby() throws IOException {
    replication = new FaultyProxy(primary.port());
    standby = primary.newStandby(replication.port());
    settings.setProperty(
        "pgjcache.url",
        "jdbc:postgresql://127.0.0.1:%d,127.0.0.1:%d/postgres?user=postgres"
            .formatted(primary.port(), standby.port()));
    settings.setProperty("pgjcache.lease", "1s");
    settings.setProperty("pgjcache.connect-timeout", "1s");
  }

  @Test
  void afterACrash() throws Exception {
    try (Cluster cluster = startCluster()) {
      primary.crash();
      promote();

      recoversWithNoStaleRead(cluster);
    }
  }

  @Test
  void afterASwitchoverThatLeavesTheOldPrimaryUpAndReadOnly() throws Exception {
    try (Cluster cluster = startCluster()) {
      ask(primary, "ALTER SYSTEM SET default_transaction_read_only = on");
      ask(primary, "SELECT pg_reload_conf()");
      awaitReplay();
      promote();

      recoversWithNoStaleRead(cluster);
      assertThat(ask(standby, "SELECT count(*) > 0 FROM pgjcache_entries")).isEqualTo("t");
    }
  }

  @Test
  void loggedTableIsEmptiedSinceTheStandbyMayHaveLagged() throws Exception {
    settings.setProperty("pgjcache.logged", "true");
    var pool = new PGSimpleDataSource();
    pool.setUrl(settings.getProperty("pgjcache.url") + "&targetServerType=primary");
    var borrowing = new Properties();
    borrowing.put("pgjcache.data-source", pool);
    try (Cluster cluster = startCluster();
        PgCacheManager own = PgCacheManager.open(settings);
        PgCacheManager borrower = PgCacheManager.open(borrowing)) {
      List<PgCache<String, String>> caches =
          List.of(
              borrower.createCache("side", new MutableConfiguration<>()),
              own.createCache("side", new MutableConfiguration<>()));
      caches.get(0).put("removed", "old");
      awaitReplay();
      replication.blackHole();
      caches.get(0).remove("removed");
      cluster.awaitMore("writes", 20);
      primary.crash();
      assertThat(ask(standby, "SELECT count(*) FROM pgjcache_entries WHERE key = 'removed'"))
          .isEqualTo("1");

      promote();

      try (Connection connection = pool.getConnection()) {
        assertThat(caches.get(0).withConnection(connection).get("removed")).isNull();
      }
      assertThat(caches).allSatisfy(cache -> assertThat(firstAnswer(cache, "removed")).isEmpty());
      recoversWithNoStaleRead(cluster);
    }
  }

  private Cluster startCluster() throws Exception {
    var cluster =
        new Cluster(
            new Jvm(CacheWorkload.class, settings, Jvm.QUICK_START),
            new Jvm(CacheWorkload.class, settings, Jvm.QUICK_START));
    awaitFullService(cluster);
    awaitReplay();
    return cluster;
  }

  private void awaitReplay() throws SQLException {
    String written = ask(primary, "SELECT pg_current_wal_flush_lsn()");
    eventually(
        () ->
            assertThat(ask(standby, "SELECT pg_last_wal_replay_lsn() >= '" + written + "'"))
                .isEqualTo("t"));
  }

  private void promote() throws SQLException {
    assertThat(ask(standby, "SELECT pg_promote()")).isEqualTo("t");
  }

  private static Optional<String> firstAnswer(PgCache<String, String> cache, String key) {
    var answer = new AtomicReference<Optional<String>>();
    eventually(() -> answer.set(Optional.ofNullable(cache.get(key))));
    return answer.get();
  }

  private static void recoversWithNoStaleRead(Cluster cluster) {
    awaitFullService(cluster);
    cluster.stop();
    assertThat(cluster.total("stale")).isZero();
  }

  private static void awaitFullService(Cluster cluster) {
    cluster.awaitMore("writes", 30);
    cluster.awaitMore("nearHits", 1000);
  }

  private static String ask(PostgresServer server, String sql) throws SQLException {
    try (Connection connection = DriverManager.getConnection(server.url());
        Statement statement = connection.createStatement()) {
      return statement.execute(sql) && statement.getResultSet().next()
          ? statement.getResultSet().getString(1)
          : "";
    }
  }
}
