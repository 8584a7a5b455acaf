package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgjcache.testkit.Waiting.eventually;

import java.sql.Connection;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import javax.cache.configuration.MutableConfiguration;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.pgjcache.ManagerMetrics.FeedState;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.testkit.FaultyProxy;

/** Each test forces one interleaving that would leave a stale copy. */
class CoherenceRaceTest extends OwnServerTest {
  private final PgCache<String, String> writer = cache("near-cache=off");

  @BeforeEach
  void storeOldValue() {
    writer.put("k", "old");
  }

  @Test
  void readThatOverlapsAWriteLeavesNoCopy() throws Exception {
    FaultyProxy pool = proxy();
    PgCache<String, String> reader =
        cache("url=" + via(pool), "listen-url=" + SERVER.url(), "sweep-interval=1h");
    writer.put("warm", "x");
    makeNear(reader, "warm");
    pool.holdReplies();
    var overlapping = async(() -> reader.get("k"));
    eventually(() -> assertThat(pool.held()).isPositive());
    writer.put("k", "new");
    pool.heal();
    assertThat(overlapping.get()).isEqualTo("old");
    assertThat(reader.get("k")).isEqualTo("new");
  }

  @Test
  void taggedLoadThatReadsACopyOnANodeThatHasYetToHearOfTheInvalidationIsNotKept()
      throws Exception {
    FaultyProxy feed = proxy();
    PgCache<String, String> reader = cache("listen-url=" + via(feed), "lease=60s");
    writer.withTags("tea").put("part", "old");
    makeNear(reader, "part");
    feed.holdReplies();
    var invalidating =
        async(() -> ((PgCacheManager) writer.getCacheManager()).invalidateTag("tea"));
    eventually(() -> assertThat(writer.get("part")).isNull());

    assertThat(reader.withTags("tea").getOrLoad("page", key -> reader.get("part")))
        .isEqualTo("old");
    feed.heal();
    invalidating.get();

    assertThat(reader.get("page")).isNull();
  }

  @Test
  void ownWriteThatAnotherOvertakesLeavesNoCopy() throws Exception {
    FaultyProxy pool = proxy();
    PgCache<String, String> node =
        cache("url=" + via(pool), "listen-url=" + SERVER.url(), "sweep-interval=1h");
    makeNear(node, "k");
    node.put("warm", "x");
    pool.holdReplies();
    var overtaken = async(() -> node.put("k", "first"));
    eventually(() -> assertThat(writer.get("k")).isEqualTo("first"));
    writer.put("k", "second");
    pool.heal();
    overtaken.get();
    assertThat(node.get("k")).isEqualTo("second");
  }

  @Test
  void subscriptionWaitsForAWriteThatDidNotSeeIt() throws Exception {
    PgCache<String, String> reader = cache();
    try (Connection connection = database.connect()) {
      connection.setAutoCommit(false);
      writer.withConnection(connection).put("k", "new");
      assertThat(reader.get("k")).isEqualTo("old");
      eventually(
          () ->
              assertThat(database.number("SELECT count(*) FROM pgjcache_entries_subscriptions"))
                  .isOne());
      for (int i = 0; i < 500; i++) {
        assertThat(reader.get("k")).isEqualTo("old");
      }
      connection.commit();
    }
    assertThat(reader.get("k")).isEqualTo("new");
    makeNear(reader, "k");
  }

  @Test
  void writeWaitsUntilTheSubscriberHasHeard() throws Exception {
    FaultyProxy feed = proxy();
    PgCache<String, String> reader = cache("listen-url=" + via(feed), "lease=20s");
    makeNear(reader, "k");
    feed.holdReplies();
    var write = async(() -> writer.put("k", "new"));
    assertStillWaiting(write);
    feed.heal();
    write.get();
    assertThat(reader.get("k")).isEqualTo("new");
  }

  @Test
  void removeAndClearThatFindNoRowStillWait() throws Exception {
    FaultyProxy feed = proxy();
    PgCache<String, String> reader = cache("listen-url=" + via(feed), "lease=20s");
    makeNear(reader, "k");
    feed.holdReplies();
    var first = async(() -> writer.remove("k"));
    eventually(() -> assertThat(rows()).isZero());
    var second = async(() -> writer.remove("k"));
    var clear = async(() -> writer.clear());
    assertStillWaiting(second);
    assertStillWaiting(clear);
    feed.heal();
    assertThat(List.of(first.get(), second.get())).containsExactly(true, false);
    assertThat(reader.get("k")).isNull();
  }

  @Test
  void writersDoNotWaitForAnEventualNodeOrForAFill() throws Exception {
    FaultyProxy feed = proxy();
    makeNear(cache("listen-url=" + via(feed), "lease=20s", "near-cache=eventual"), "k");
    feed.holdReplies();
    writer.put("k", "new");
    feed.heal();
    makeNear(cache(), "k");
    writer.getOrLoad("absent", key -> "loaded");
    assertThat(writer.metrics().acknowledgements().count()).isZero();
  }

  @Test
  void cutOffNodeStopsServingBeforeTheWriteReturns() throws Exception {
    FaultyProxy feed = proxy();
    PgCache<String, String> reader = cache("listen-url=" + via(feed), "lease=300ms");
    makeNear(reader, "k");
    feed.blackHole();
    writer.put("k", "new");
    assertThat(reader.get("k")).isEqualTo("new");
    long waits = writer.metrics().acknowledgements().count();
    writer.put("k", "newer");
    assertThat(writer.metrics().acknowledgements().count()).isEqualTo(waits);
    feed.heal();
    makeNear(reader, "k");
    assertThat(reader.get("k")).isEqualTo("newer");
  }

  @Test
  void cutOffEventualNodeIsBehindByNoMoreThanItsLease() throws Exception {
    FaultyProxy feed = proxy();
    PgCache<String, String> reader =
        cache("listen-url=" + via(feed), "near-cache=eventual", "lease=1s");
    makeNear(reader, "k");

    feed.blackHole();
    writer.put("k", "new");
    var lease = new Deadline(Duration.ofSeconds(1));
    eventually(() -> assertThat(lease.hasPassed()).isTrue());

    assertThat(reader.get("k")).isEqualTo("new");
  }

  @Test
  void writeAfterACrashOutwaitsTheLeasesThatTheCrashForgot() throws Exception {
    FaultyProxy feed = proxy();
    PgCache<String, String> reader = cache("listen-url=" + via(feed), "lease=6s");
    makeNear(reader, "k");
    feed.blackHole();
    SERVER.crash();
    SERVER.start();
    eventually(() -> writer.put("k", "new"));
    eventually(() -> reader.containsKey("other"));
    assertThat(reader.get("k")).isEqualTo("new");
  }

  @Test
  void ownWriteThatTimesOutAndLandsLaterLeavesNoCopy() throws Exception {
    FaultyProxy pool = proxy();
    PgCache<String, String> node =
        cache(
            "url=" + via(pool),
            "listen-url=" + SERVER.url(),
            "statement-timeout=250ms",
            "sweep-interval=1h");
    // The driver's cancel is held up too, and now and then stops the write, which calls for another
    // try.
    do {
      makeNear(node, "k");
      eventually(() -> node.put("warm", "x"));
      pool.blackHole();
      assertThatThrownBy(() -> node.put("k", "late")).isInstanceOf(CacheUnavailableException.class);
      pool.heal();
      var patience = new Deadline(Duration.ofSeconds(3));
      while (!"late".equals(writer.get("k")) && !patience.hasPassed()) {
        patience.pause();
      }
    } while (!"late".equals(writer.get("k")));
    eventually(() -> assertThat(node.get("k")).isEqualTo("late"));
  }

  @Test
  void closedNodeLeavesAtOnce() {
    PgCacheManager leaving = node("lease=30s");
    makeNear(leaving.createCache("c", new MutableConfiguration<>()), "k");
    leaving.close();
    writer.put("k", "new");
    assertThat(writer.metrics().acknowledgements().count()).isZero();
    assertThat(database.number("SELECT count(*) FROM pgjcache_entries_nodes")).isZero();
  }

  @Test
  void idleNodeLeavesReleasesItsConnectionsAndSendsNothing() throws Exception {
    FaultyProxy proxy = proxy();
    PgCacheManager idle =
        node(
            "url=" + via(proxy),
            "idle-timeout=500ms",
            "sweep-interval=50ms",
            "application-name=idler");
    PgCache<String, String> cache = idle.createCache("c", new MutableConfiguration<>());
    makeNear(cache, "k");
    eventually(
        () ->
            assertThat(
                    database.number(
                        "SELECT count(*) FROM pg_stat_activity WHERE application_name = 'idler'"))
                .isZero());
    assertThat(idle.metrics().feedState()).isEqualTo(FeedState.IDLE);
    var last = new AtomicLong(-1);
    Awaitility.await()
        .during(Duration.ofSeconds(1))
        .until(() -> last.getAndSet(proxy.requests()) == last.get());
    makeNear(cache, "k");
  }

  @Test
  void feedWorksOverTls() throws Exception {
    Tls.enable(SERVER);
    String secure = SERVER.url() + "&sslmode=require";
    PgCache<String, String> reader = cache("url=" + secure, "application-name=secure", "lease=20s");
    for (int i = 0; i < 50; i++) {
      makeNear(reader, "k");
      writer.put("k", "v" + i);
      assertThat(reader.get("k")).isEqualTo("v" + i);
    }
    assertThat(
            database.column(
                "SELECT DISTINCT ssl FROM pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE application_name = 'secure'"))
        .containsExactly("t");
    assertThat(writer.metrics().acknowledgements().count()).isEqualTo(50);
  }

  @Test
  void clearReachesANodeWhoseOwnRemoveIsStillOnItsWayBack() throws Exception {
    FaultyProxy pool = proxy();
    PgCache<String, String> node =
        cache("url=" + via(pool), "listen-url=" + SERVER.url(), "sweep-interval=1h");
    makeNear(node, "k");
    node.remove("warm");
    pool.holdReplies();
    var remove = async(() -> node.remove("k"));
    eventually(() -> assertThat(rows()).isZero());
    writer.clear();
    var read = async(() -> node.get("k"));
    assertStillWaiting(read);
    pool.heal();
    assertThat(read.get()).isNull();
    assertThat(remove.get()).isTrue();
  }
}
