package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.testkit.Waiting.eventually;

import java.sql.Connection;
import java.sql.Statement;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.testkit.FaultyProxy;
import org.postgresql.PGConnection;
import org.postgresql.PGNotification;

/** Somebody empties the tables that say who has copies. */
class TruncationTest extends OwnServerTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "TRUNCATE pgjcache_entries_nodes",
        "TRUNCATE pgjcache_entries_subscriptions",
        "TRUNCATE pgjcache_entries_subscriptions, pgjcache_entries_epoch, pgjcache_entries_nodes",
        "SET session_replication_role = replica; TRUNCATE pgjcache_entries_subscriptions",
        "CREATE ROLE cleaner_%1$s; GRANT USAGE ON SCHEMA %1$s TO cleaner_%1$s; GRANT TRUNCATE ON pgjcache_entries_nodes TO cleaner_%1$s; SET ROLE cleaner_%1$s; TRUNCATE pgjcache_entries_nodes"
      })
  void leavesWhatACrashLeavesAndFlushesListeningNodes(String truncation) throws Exception {
    node().close();
    try (Connection listener = database.connect();
        Statement sql = listener.createStatement()) {
      sql.execute(
          """
          LISTEN one;
          INSERT INTO pgjcache_entries_nodes VALUES (1, 1, 'one', now() + interval '1 min', '1 min', '{}');
          INSERT INTO pgjcache_entries_subscriptions VALUES ('c', 1, 1, true, true, false, false, false)""");

      database.execute(truncation.formatted(database.schema()));

      assertThat(listener.unwrap(PGConnection.class).getNotifications(10_000))
          .extracting(PGNotification::getParameter)
          .containsExactly("0 0 f ");
    }
    for (String table : new String[] {"epoch", "nodes", "subscriptions"}) {
      assertThat(database.number("SELECT count(*) FROM pgjcache_entries_" + table)).isZero();
    }
  }

  @ParameterizedTest
  @Tag("faults")
  @ValueSource(strings = {"nodes", "subscriptions"})
  void nextWriteWaitsForANodeThatHasHeardNothingOfIt(String table) throws Exception {
    FaultyProxy feed = proxy();
    PgCache<String, String> writer = cache("near-cache=off");
    PgCache<String, String> reader = cache("lease=1500ms", "listen-url=" + via(feed));
    reader.put("k", "old");
    makeNear(reader, "k");
    feed.blackHole();
    database.execute("TRUNCATE pgjcache_entries_" + table);

    writer.put("k", "new");

    assertThat(reader.get("k")).isEqualTo("new");
    feed.heal();
  }

  @ParameterizedTest
  @ValueSource(strings = {"nodes", "subscriptions"})
  void nodeSubscribesAgainAndItsListenersCountALoss(String table) {
    PgCache<String, String> reader = cache("lease=500ms");
    Recorder.synchronous(reader);
    reader.put("k", "old");
    makeNear(reader, "k");
    database.execute("TRUNCATE pgjcache_entries_" + table);

    eventually(() -> assertThat(reader.metrics().lostEvents()).isPositive());
    makeNear(reader, "k");
    cache("lease=500ms").put("k", "new");
    assertThat(reader.get("k")).isEqualTo("new");
  }

  @Test
  void succeedsWhenAnotherTableIsGone() {
    node().close();
    database.execute("DROP TABLE pgjcache_entries_nodes; TRUNCATE pgjcache_entries_subscriptions");
  }
}
