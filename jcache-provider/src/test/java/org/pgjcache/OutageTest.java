package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgjcache.testkit.Waiting.eventually;

import java.nio.file.Files;
import java.util.Set;
import java.util.stream.IntStream;
import javax.cache.configuration.MutableConfiguration;
import org.assertj.core.util.Throwables;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.pgjcache.Recorder.Mode;
import org.pgjcache.testkit.FaultyProxy;
import org.pgjcache.testkit.PgBouncer;
import org.pgjcache.testkit.PostgresServer;

class OutageTest extends OwnServerTest {
  @Test
  void byDefaultEveryCallThrowsAndRecoversByItself() throws Exception {
    FaultyProxy proxy = proxy();
    PgCache<String, String> cache =
        cache("url=" + via(proxy), "connect-timeout=300ms", "statement-timeout=300ms");
    cache.put("k", "v");
    proxy.blackHole();
    assertThatThrownBy(() -> cache.get("other"))
        .isInstanceOf(CacheUnavailableException.class)
        .hasMessageContaining("pgjcache.url");
    assertThatThrownBy(() -> cache.getOrLoad("other", key -> "loaded"))
        .isInstanceOf(CacheUnavailableException.class);
    proxy.heal();
    eventually(() -> assertThat(cache.get("k")).isEqualTo("v"));
  }

  @Test
  void underMissReadsMissAndLoadersRunWithoutWaitingAndWritesThrow() throws Exception {
    FaultyProxy proxy = proxy();
    PgCache<String, String> cache =
        cache(
            "url=" + via(proxy),
            "on-error=miss",
            "near-cache=off",
            "connect-timeout=300ms",
            "statement-timeout=300ms");
    cache.put("k", "old");
    proxy.blackHole();
    // Were each to wait for a time-out, these would outlast the test's own.
    for (int i = 0; i < 1000; i++) {
      assertThat(cache.get("k")).isNull();
      assertThat(cache.containsKey("k")).isFalse();
      assertThat(cache.getAll(Set.of("k", "j"))).isEmpty();
      assertThat(cache.getOrLoad("k", key -> "loaded")).isEqualTo("loaded");
    }
    assertThat(cache.iterator().hasNext()).isFalse();
    assertThat(cache.metrics().outageMisses()).isGreaterThanOrEqualTo(4000);
    assertThatThrownBy(() -> cache.put("j", "new")).isInstanceOf(CacheUnavailableException.class);
    assertThatThrownBy(() -> cache.remove("j")).isInstanceOf(CacheUnavailableException.class);
    assertThatThrownBy(() -> cache.putIfAbsent("j", "new"))
        .isInstanceOf(CacheUnavailableException.class);
    proxy.heal();
    eventually(() -> assertThat(cache.get("k")).isEqualTo("old"));
  }

  @Test
  void underMissALoadThatCannotBeStoredRunsOnceAndIsReturned() throws Exception {
    FaultyProxy proxy = proxy();
    PgCache<String, String> cache =
        cache(
            "url=" + via(proxy),
            "on-error=miss",
            "connect-timeout=300ms",
            "statement-timeout=300ms");
    assertThat(
            cache.getOrLoad(
                "k",
                key -> {
                  proxy.blackHole();
                  return "loaded";
                }))
        .isEqualTo("loaded");
    assertThat(cache.metrics().loads().count()).isOne();
    proxy.heal();
  }

  @Test
  void underMissAManagerStartsWithoutItsDatabase() throws Exception {
    FaultyProxy proxy = proxy();
    proxy.blackHole();
    PgCache<String, String> cache =
        cache("url=" + via(proxy), "on-error=miss", "connect-timeout=300ms");
    assertThat(cache.get("k")).isNull();
    proxy.heal();
    eventually(() -> cache.put("k", "v"));
    assertThat(cache.get("k")).isEqualTo("v");
  }

  @Test
  void incrementWhoseReplyIsLostIsNotRepeated() throws Exception {
    FaultyProxy proxy = proxy();
    PgCache<String, Long> cache =
        cache("url=" + via(proxy), "statement-timeout=300ms", "sweep-interval=1h");
    cache.increment("n", 1);
    proxy.holdReplies();
    assertThatThrownBy(() -> cache.increment("n", 1)).isInstanceOf(CacheUnavailableException.class);
    proxy.heal();
    assertThat(cache.get("n")).isEqualTo(2);
  }

  @Test
  void readIsRepeatedOnANewConnection() {
    PgCache<String, String> cache = cache("near-cache=off", "application-name=victim");
    cache.put("k", "v");
    database.execute(
        "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE application_name = 'victim'");
    assertThat(cache.get("k")).isEqualTo("v");
  }

  @Test
  void silentServerIsAnErrorThatNamesTheSettingAndNotThePassword() throws Exception {
    FaultyProxy proxy = proxy();
    proxy.blackHole();
    assertThatThrownBy(
            () ->
                node(
                    "url=postgresql://me:hunter2@127.0.0.1:" + proxy.port() + "/app",
                    "connect-timeout=1s"))
        .isInstanceOf(CacheUnavailableException.class)
        .hasMessageContaining("pgjcache.url")
        .satisfies(e -> assertThat(Throwables.getStackTrace(e)).doesNotContain("hunter2"));
  }

  @Test
  void standbyIsAClearError() throws Exception {
    try (var standby = new PostgresServer()) {
      standby.stop();
      Files.createFile(standby.directory().resolve("standby.signal"));
      standby.start();
      assertThatThrownBy(() -> node("url=" + standby.url()))
          .hasMessageContaining("standby")
          .hasMessageContaining("primary");
    }
  }

  @Test
  void droppedFeedCatchesUpFromTheEventTable() throws Exception {
    FaultyProxy feed = proxy();
    PgCache<String, Long> listening = cache("listen-url=" + via(feed), "lease=300ms");
    var recorder = new Recorder<String, Long>().listenTo(listening, Mode.SYNCHRONOUS);
    PgCache<String, Long> writer = cache();
    feed.blackHole();
    IntStream.range(0, 3).forEach(i -> writer.increment("n", 1));
    feed.heal();
    eventually(
        () ->
            assertThat(recorder.events())
                .containsExactly("CREATED n null>1", "UPDATED n 1>2", "UPDATED n 2>3"));
    assertThat(listening.metrics().lostEvents()).isZero();
  }

  @Test
  void gapPastTheRetentionIsCounted() throws Exception {
    FaultyProxy feed = proxy();
    PgCache<String, String> listening =
        cache(
            "listen-url=" + via(feed),
            "lease=300ms",
            "event-retention=300ms",
            "sweep-interval=50ms");
    var recorder = new Recorder<String, String>().listenTo(listening, Mode.ASYNCHRONOUS);
    feed.blackHole();
    eventually(
        () ->
            assertThat(
                    listening.getCacheManager().unwrap(PgCacheManager.class).metrics().feedState())
                .isEqualTo(ManagerMetrics.FeedState.CONNECTING));
    cache().putAll(entries("k", 3));
    eventually(
        () -> assertThat(database.number("SELECT count(*) FROM pgjcache_entries_events")).isZero());
    feed.heal();
    eventually(() -> assertThat(listening.metrics().lostEvents()).isPositive());
    assertThat(recorder.events()).isEmpty();
  }

  @Test
  void loggedTableSurvivesACrashAndSwitchesBackWithItsEntries() throws Exception {
    cache().put("k", "v");
    PgCache<String, String> logged = cache("logged=true", "near-cache=off");
    database.execute("CHECKPOINT");
    SERVER.crash();
    SERVER.start();
    eventually(() -> assertThat(logged.get("k")).isEqualTo("v"));
    assertThat(cache("logged=false").get("k")).isEqualTo("v");
    SERVER.crash();
    SERVER.start();
    assertThat(rows()).isZero();
  }

  @Test
  @Tag("system")
  void behindPgBouncerListenersStillHearAndTheFeedSaysItIsDeaf() throws Exception {
    PgCacheManager pooled =
        node("url=" + database.own(new PgBouncer(SERVER, database.schema())).url(), "lease=500ms");
    PgCache<String, String> cache = pooled.createCache("c", new MutableConfiguration<>());
    Recorder<String, String> recorder = Recorder.synchronous(cache);
    cache().put("k", "v");
    assertThat(recorder.events()).containsExactly("CREATED k null>v");
    assertThat(cache.get("k")).isEqualTo("v");
    assertThat(pooled.metrics().feedState()).isEqualTo(ManagerMetrics.FeedState.DEAF);
  }

  @Test
  void distributingWithoutCitusSaysSoAndCreatesNothing() {
    assertThatThrownBy(() -> node("distributed=true"))
        .hasMessageContainingAll("no Citus extension", "pgjcache.distributed");
    assertThat(database.column("SELECT to_regclass('pgjcache_entries')")).containsOnlyNulls();
  }
}
