package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgjcache.testkit.Waiting.eventually;

import java.sql.Connection;
import java.sql.Statement;
import java.time.Duration;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.testkit.FaultyProxy;

/** Running nodes rebuild what a test cleaner or a restore has taken away. */
class HealingTest extends OwnServerTest {
  private static final String DROP = "DROP SCHEMA %1$s CASCADE";
  private static final String TRUNCATE =
      "TRUNCATE pgjcache_entries, pgjcache_entries_meta, pgjcache_entries_epoch, pgjcache_entries_nodes, pgjcache_entries_subscriptions, pgjcache_entries_events";

  @ParameterizedTest
  @ValueSource(
      strings = {
        DROP,
        TRUNCATE,
        "DROP TABLE pgjcache_entries",
        "DROP FUNCTION pgjcache_entries_put"
      })
  @Tag("system")
  void writeAfterTheDamageWaitsForANodeThatIsCutOff(String damage) throws Exception {
    FaultyProxy feed = proxy();
    PgCache<String, String> writer = cache("lease=250ms", "near-cache=off");
    PgCache<String, String> reader = cache("lease=1s", "listen-url=" + via(feed));
    writer.put("k", "old");
    makeNear(reader, "k");
    feed.blackHole();

    database.execute(damage.formatted(database.schema()));
    writer.put("k", "new");

    assertThat(reader.get("k")).isEqualTo("new");
    feed.heal();
    makeNear(reader, "k");
  }

  @Test
  @Tag("system")
  void nodeThatStartsOnADroppedSchemaWaitsForTheLeasesFromBefore() throws Exception {
    FaultyProxy feed = proxy();
    PgCache<String, String> reader = cache("listen-url=" + via(feed), "sweep-interval=1h");
    reader.put("k", "old");
    makeNear(reader, "k");
    feed.blackHole();

    database.execute(DROP.formatted(database.schema()));
    cache("lease=250ms").put("k", "new");

    assertThat(reader.get("k")).isEqualTo("new");
    feed.heal();
  }

  @Test
  void nodeWhoseSubscriptionWasDeletedSubscribesAgain() {
    PgCache<String, String> reader = cache("lease=500ms");
    reader.put("k", "old");
    makeNear(reader, "k");

    database.execute("DELETE FROM pgjcache_entries_subscriptions");

    eventually(
        () ->
            assertThat(database.number("SELECT count(*) FROM pgjcache_entries_subscriptions"))
                .isOne());
  }

  @Test
  void underMissAReadDoesNotWaitForARepairThatIsHeldUp() throws Exception {
    PgCache<String, String> cache =
        cache("on-error=miss", "lock-timeout=1h", "statement-timeout=1h");
    database.execute("DROP TABLE pgjcache_entries");
    try (Connection restore = database.connect();
        Statement statement = restore.createStatement()) {
      restore.setAutoCommit(false);
      statement.execute("CREATE TABLE IF NOT EXISTS pgjcache_entries ()");

      assertThat(async(() -> cache.get("k"))).succeedsWithin(Duration.ofSeconds(30)).isNull();
    }

    eventually(() -> cache.put("k", "v"));
  }

  @Test
  void loggedTableThatADumpBroughtFromALaterTimelineKeepsItsEntries() {
    cache("logged=true").put("k", "v");

    database.execute("COMMENT ON FUNCTION pgjcache_entries_revive IS 'Timeline 00000002'");

    assertThat(cache().get("k")).isEqualTo("v");
  }

  @Test
  void withoutAutoCreateReadsMissOrSayWhatToRun() {
    node().close();
    PgCache<String, String> missing = cache("auto-create=false", "on-error=miss");
    PgCache<String, String> throwing = cache("auto-create=false");

    database.execute("DROP TABLE pgjcache_entries");

    assertThat(missing.getOrLoad("k", key -> "loaded")).isEqualTo("loaded");
    assertThatThrownBy(() -> throwing.get("k")).hasMessageContaining("pgjcache setup");
    cache().put("k", "v");
    eventually(() -> assertThat(missing.get("k")).isEqualTo("v"));
  }
}
