package org.pgjcache.internal.node;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.testkit.Waiting.eventually;

import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import javax.cache.configuration.MutableConfiguration;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.pgjcache.PgCache;
import org.pgjcache.PgCacheManager;
import org.pgjcache.internal.admin.Admin;
import org.pgjcache.internal.admin.CacheAdmin;
import org.pgjcache.internal.admin.Doctor;
import org.pgjcache.internal.admin.Installation;
import org.pgjcache.internal.admin.Roster;
import org.pgjcache.internal.store.feed.NodeStatusStore;
import org.pgjcache.testkit.TestDatabase;

/** What running nodes tell operators about themselves. */
class NodeStatusTest {
  private static final long PROCESS = ProcessHandle.current().pid();

  @AutoClose final TestDatabase database = new TestDatabase();

  private final Admin admin =
      new Admin(
          URI.create("test"),
          Map.of("pgjcache.url", database.url(), "pgjcache.schema", database.schema()));

  @AutoClose final Installation installation = admin.installation();

  @Test
  void nodeWithNoFeedIsListedWithItsHitRateAndNamedUntilItCloses() {
    PgCacheManager manager = database.own(PgCacheManager.open(database.settings("near-cache=off")));
    PgCache<String, String> cache = manager.createCache("c", new MutableConfiguration<>());
    cache.put("k", "v");
    List.of("k", "k", "k", "absent").forEach(cache::get);
    Node node = reporting(manager);

    eventually(() -> assertThat(report().hitRate()).contains(0.75));
    assertThat(installation.roster().nodes())
        .singleElement()
        .returns(Roster.Feed.NONE, Roster.Member::feed)
        .returns(node.id(), Roster.Member::id);
    var store = new NodeStatusStore(node.database());
    assertThat(store.describe(node.id())).isEqualTo(report().host() + ", process " + PROCESS);

    node.sweeper().stopReporting();
    assertThat(installation.roster().nodes()).isEmpty();
    assertThat(store.describe(node.id())).isEqualTo("node " + node.id());
  }

  @Test
  @Tag("system")
  void nodeReportsWhileOnlyItsCopiesAnswerAndWritesNothingOnceIdle() {
    PgCacheManager manager = node("idle-timeout=1s");
    PgCache<String, String> cache = manager.createCache("c", new MutableConfiguration<>());
    cache.put("k", "v");
    eventually(() -> assertThat(report().process()).isEqualTo(PROCESS));

    eventually(
        () -> {
          cache.get("k");
          assertThat(report().nearHits()).isGreaterThan(5);
        });

    eventually(
        () -> assertThat(installation.roster().nodes().get(0).feed()).isEqualTo(Roster.Feed.NONE));
    Awaitility.await()
        .atMost(Duration.ofSeconds(30))
        .until(() -> report().age().compareTo(Duration.ofSeconds(6)) > 0);
  }

  @Test
  void reportForgetsNodesThatHaveLongBeenSilent() {
    PgCacheManager.open(database.settings()).close();
    database.execute(
        """
        INSERT INTO pgjcache_entries_node_status VALUES
          (1, 'gone', 1, '1', 0, 0, 0, '{}', '{}', now() - interval '11 min'), (2, 'idle', 1, '1', 0, 0, 0, '{}', '{}', now() - interval '9 min')""");
    node();
    eventually(
        () ->
            assertThat(database.column("SELECT host FROM pgjcache_entries_node_status"))
                .hasSize(2)
                .contains("idle")
                .doesNotContain("gone"));
  }

  @Test
  void doctorAndTheCommandLineLearnOfBoundsAndEmptyCachesFromNodes() {
    PgCacheManager manager =
        database.own(PgCacheManager.open(database.settings("cache.bounded.max-entries=10")));
    for (String name : List.of("bounded", "unbounded")) {
      manager.createCache(name, new MutableConfiguration<>()).put("k", "v");
    }
    manager
        .createCache("expiring", new MutableConfiguration<>())
        .put("k", "v", Duration.ofHours(1));
    manager.createCache("empty", new MutableConfiguration<>());
    reporting(manager);

    eventually(() -> assertThat(admin.withCache("empty", CacheAdmin::exists)).isTrue());
    assertThat(admin.withCache("other", CacheAdmin::exists)).isFalse();
    assertThat(installation.examine())
        .filteredOn(finding -> finding.check().equals("growth"))
        .singleElement()
        .extracting(Doctor.Finding::detail)
        .asString()
        .endsWith("in \"unbounded\" (1)");
  }

  @Test
  void nodeThatCannotReportStillSweeps() {
    PgCacheManager manager = node();
    database.execute("DROP TABLE pgjcache_entries_node_status");
    manager.createCache("c", new MutableConfiguration<>()).put("k", "v", Duration.ofMillis(50));

    eventually(() -> assertThat(database.number("SELECT count(*) FROM pgjcache_entries")).isZero());
  }

  private PgCacheManager node(String... settings) {
    String[] all =
        Stream.concat(Stream.of("sweep-interval=50ms"), Stream.of(settings)).toArray(String[]::new);
    PgCacheManager manager = database.own(PgCacheManager.open(database.settings(all)));
    reporting(manager);
    return manager;
  }

  private static Node reporting(PgCacheManager manager) {
    var node = (Node) manager.metrics();
    node.sweeper().reportAs(node.id());
    return node;
  }

  private Roster.Report report() {
    return installation.roster().nodes().get(0).report().orElseThrow();
  }
}
