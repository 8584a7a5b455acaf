package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.testkit.Waiting.eventually;

import java.sql.Connection;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.testkit.FaultyProxy;

/** Writers wait for the nodes that hold their keys, for all of those, and for no others. */
class HoldingTest extends OwnServerTest {
  private final PgCache<String, String> writer = cache("near-cache=off");

  @BeforeEach
  void storeOldValues() {
    writer.putAll(Map.of("k", "old", "warm", "x"));
  }

  @Test
  void writesOfOtherKeysDoNotWaitForANodeThatHearsNothing() throws Exception {
    FaultyProxy feed = proxy();
    PgCache<String, String> reader = cache("listen-url=" + via(feed), "lease=20s");
    makeNear(reader, "k");
    assertThat(reader.get("absent")).isNull();
    feed.holdReplies();

    writer.put("absent", "new");
    writer.put("warm", "new");
    writer.remove("warm");
    writer.putAll(entries("other", 600));

    assertThat(waits()).isZero();
    assertThat(reader.get("absent")).isEqualTo("new");
    var held = async(() -> writer.put("k", "new"));
    assertStillWaiting(held);
    feed.heal();
    held.get();
    assertThat(reader.get("k")).isEqualTo("new");
  }

  @Test
  void sameKeyOfAnotherCacheIsNotHeld() {
    makeNear(cache(), "k");
    PgCache<String, String> elsewhere = node().createCache("d", new MutableConfiguration<>());
    elsewhere.put("warm", "x");
    makeNear(elsewhere, "warm");
    PgCache<String, String> writing =
        node("near-cache=off").createCache("d", new MutableConfiguration<>());

    writing.put("k", "new");

    assertThat(writing.metrics().acknowledgements().count()).isZero();
  }

  @Test
  void writesThatFollowAnUnacknowledgedOneWaitToo() throws Exception {
    FaultyProxy feed = proxy();
    PgCache<String, String> reader = cache("listen-url=" + via(feed), "lease=20s");
    makeNear(reader, "k");
    feed.holdReplies();
    var remove = async(() -> writer.remove("k"));
    eventually(() -> assertThat(writer.get("k")).isNull());

    var create = async(() -> writer.put("k", "created"));
    eventually(() -> assertThat(writer.get("k")).isEqualTo("created"));
    var update = async(() -> writer.put("k", "updated"));

    assertStillWaiting(create);
    assertStillWaiting(update);
    feed.heal();
    CompletableFuture.allOf(remove, create, update).get();
    assertThat(reader.get("k")).isEqualTo("updated");
  }

  @Test
  void keyIsNotHeldWhileAWriteThatHasLookedForHoldersIsUncommitted() throws Exception {
    PgCache<String, String> reader = cache();
    makeNear(reader, "warm");

    try (Connection connection = database.connect()) {
      connection.setAutoCommit(false);
      writer.withConnection(connection).put("k", "new");
      IntStream.range(0, 10).forEach(i -> assertThat(reader.get("k")).isEqualTo("old"));
      connection.commit();
    }

    assertThat(reader.get("k")).isEqualTo("new");
  }

  @Test
  void writeThatMeetsAnUncommittedHoldingWaitsForItsNode() throws Exception {
    FaultyProxy feed = proxy();
    PgCache<String, String> reader = cache("listen-url=" + via(feed), "lease=20s");
    makeNear(reader, "warm");
    database.execute(
        """
        CREATE TABLE gate ();
        CREATE FUNCTION pass_gate() RETURNS trigger LANGUAGE plpgsql SET lock_timeout = 0
          AS $$ BEGIN LOCK gate; RETURN NULL; END $$;
        CREATE TRIGGER gate AFTER INSERT ON pgjcache_entries_holdings FOR EACH ROW EXECUTE FUNCTION pass_gate()""");
    feed.holdReplies();

    try (Connection keeper = database.connect();
        Statement statement = keeper.createStatement()) {
      keeper.setAutoCommit(false);
      statement.execute("LOCK gate");
      var read = async(() -> reader.get("k"));
      eventually(
          () ->
              assertThat(
                      database.number(
                          "SELECT count(*) FROM pg_locks WHERE relation = 'gate'::regclass AND NOT granted"))
                  .isOne());
      var write = async(() -> writer.put("k", "new"));
      assertStillWaiting(write);
      keeper.commit();
      assertThat(read.get()).isEqualTo("old");

      assertStillWaiting(write);
      feed.heal();
      write.get();
    }
    assertThat(reader.get("k")).isEqualTo("new");
  }

  @Test
  void withdrawalThatLandsLateSparesTheKeysNewHolding() throws Exception {
    PgCache<String, String> reader = cache();
    makeNear(reader, "k");

    try (Connection blocker = database.connect();
        Statement statement = blocker.createStatement()) {
      blocker.setAutoCommit(false);
      statement.execute("SELECT FROM pgjcache_entries_holdings FOR UPDATE");
      IntStream.range(0, 20).forEach(i -> writer.put("k", "busy"));
      makeNear(reader, "k");
      assertThat(holdings()).isEqualTo(2);
    }
    eventually(() -> assertThat(holdings()).isOne());

    writer.put("k", "new");
    assertThat(reader.get("k")).isEqualTo("new");
  }

  @Test
  void keyThatIsWrittenAsOftenAsReadIsGivenUpWhileOthersKeepTheirCopies() {
    PgCache<String, String> reader = cache();
    makeNear(reader, "warm");
    makeNear(reader, "k");

    eventually(
        () -> {
          long before = waits();
          for (int i = 0; i < 50; i++) {
            writer.put("k", "v" + i);
            assertThat(reader.get("k")).isEqualTo("v" + i);
            assertThat(reader.get("warm")).isEqualTo("x");
          }
          assertThat(waits()).isEqualTo(before);
        });

    long hits = reader.metrics().nearHits();
    reader.get("warm");
    assertThat(reader.metrics().nearHits()).isEqualTo(hits + 1);
    makeNear(reader, "k");
  }

  @Test
  void nodeLeavesACacheWhoseKeysAreAllWrittenAsOftenAsReadAndComesBack() {
    PgCache<String, String> reader = cache();
    makeNear(reader, "k");
    eventually(
        () -> {
          for (int i = 0; i < 40; i++) {
            String value = UUID.randomUUID().toString();
            writer.put("busy" + i, value);
            assertThat(reader.get("busy" + i)).isEqualTo(value);
          }
          assertThat(database.number("SELECT count(*) FROM pgjcache_entries_subscriptions"))
              .isZero();
        });
    makeNear(reader, "k");
  }

  @Test
  void holdingsGoWithTheirCopiesAndWithTheirNode() {
    writer.putAll(entries("many", 400));
    PgCacheManager leaving = node("near-cache-size=10kB");
    PgCache<String, String> reader = leaving.createCache("c", new MutableConfiguration<>());
    makeNear(reader, "k");

    reader.getAll(entries("many", 400).keySet());

    eventually(() -> assertThat(holdings()).isBetween(1L, 50L));
    leaving.close();
    cache("sweep-interval=50ms");
    eventually(() -> assertThat(holdings()).isZero());
  }

  @Test
  void sweepLeavesTheHoldingsOfLiveNodesAndDisturbsNone() {
    PgCache<String, String> reader = cache();
    makeNear(reader, "k");
    List<String> holder = database.column("SELECT incarnation FROM pgjcache_entries_holdings");
    database.execute(
        "INSERT INTO pgjcache_entries_holdings SELECT i, i % 2 * 9e18, 1 FROM generate_series(1, 5000) i");

    cache("sweep-interval=50ms");

    eventually(() -> assertThat(holdings()).isOne());
    writer.awaitPropagation();
    assertThat(database.column("SELECT incarnation FROM pgjcache_entries_subscriptions"))
        .isEqualTo(holder);
  }

  @ParameterizedTest
  @ValueSource(strings = {"DELETE FROM", "TRUNCATE", "DROP TABLE"})
  void lostHoldingsLeaveNoStaleCopy(String loss) {
    PgCache<String, String> reader = cache("lease=500ms");
    makeNear(reader, "k");

    database.execute(loss + " pgjcache_entries_holdings");
    writer.put("k", "new");

    assertThat(reader.get("k")).isEqualTo("new");
    makeNear(reader, "k");
  }

  @Test
  void readGoesOnWithoutACopyWhileNoHoldingCanBeMade() throws Exception {
    PgCache<String, String> reader = cache();
    makeNear(reader, "warm");

    try (Connection blocker = database.connect();
        Statement statement = blocker.createStatement()) {
      blocker.setAutoCommit(false);
      statement.execute("LOCK pgjcache_entries_holdings IN SHARE MODE");
      assertThat(reader.get("k")).isEqualTo("old");
      writer.put("k", "new");
      assertThat(reader.get("k")).isEqualTo("new");
    }
    makeNear(reader, "k");
  }

  @Test
  void firstReadOfLargeValuesAndOfManyKeysKeepsCopies() {
    String large = noise(1000);
    writer.put("large", large);
    Map<String, String> many = entries("many", 100);
    writer.putAll(many);
    PgCache<String, String> reader = cache();
    makeNear(reader, "warm");
    long before = reader.metrics().nearHits();

    for (int i = 0; i < 2; i++) {
      assertThat(reader.get("large")).isEqualTo(large);
      assertThat(reader.getAll(many.keySet())).isEqualTo(many);
    }

    assertThat(reader.metrics().nearHits()).isEqualTo(before + 101);
  }

  @Test
  void acknowledgingWritesNoRowAndLeavesNoLock() {
    PgCache<String, String> reader = cache("lease=60s");
    makeNear(reader, "k");
    String receipts =
        "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND mode = 'ExclusiveLock'";

    // A write that happens to wait for long asks for an answer in the row.
    eventually(
        () -> {
          makeNear(reader, "k");
          long before = waits();
          List<String> row = database.column("SELECT xmin::text FROM pgjcache_entries_nodes");
          writer.put("k", "new");
          assertThat(waits()).isEqualTo(before + 1);
          assertThat(database.column("SELECT xmin::text FROM pgjcache_entries_nodes"))
              .isEqualTo(row);
        });

    eventually(() -> assertThat(database.number(receipts)).isZero());
  }

  @Test
  void whatOneNodeShowsAnswersForNoOther() throws Exception {
    FaultyProxy feed = proxy();
    PgCache<String, String> slow = cache("listen-url=" + via(feed), "lease=20s");
    makeNear(slow, "k");
    makeNear(cache(), "k");
    feed.holdReplies();

    var write = async(() -> writer.put("k", "new"));

    assertStillWaiting(write);
    feed.heal();
    write.get();
    assertThat(slow.get("k")).isEqualTo("new");
  }

  @Test
  void writesThatShareAStatementWaitOnlyForTheHoldersOfTheirOwnKeys() throws Exception {
    FaultyProxy pool = proxy();
    PgCache<String, String> sharing = cache("near-cache=off", "url=" + via(pool));
    FaultyProxy feed = proxy();
    PgCache<String, String> reader = cache("listen-url=" + via(feed), "lease=60s");
    makeNear(reader, "k");
    feed.holdReplies();
    pool.holdReplies();
    var free = new ArrayList<CompletableFuture<Void>>();
    IntStream.range(0, 40).forEach(i -> free.add(async(() -> sharing.put("free" + i, "v"))));
    // By now they have taken every lane, and the rest queue for one statement.
    assertStillWaiting(free.get(0));
    var held = async(() -> sharing.put("k", "new"));
    assertStillWaiting(held);

    pool.heal();

    assertThat(CompletableFuture.allOf(free.toArray(CompletableFuture[]::new)))
        .succeedsWithin(Duration.ofSeconds(20));
    assertStillWaiting(held);
    feed.heal();
    held.get();
    assertThat(reader.get("k")).isEqualTo("new");
  }

  @Test
  void readerThatStopsTakingItsReplyHoldsUpNoWriter() throws Exception {
    PgCache<Object, String> impatient = cache("near-cache=off", "lock-timeout=2s");
    Set<Object> keys =
        Stream.generate(() -> List.of(noise(14_000))).limit(16).collect(Collectors.toSet());
    keys.forEach(key -> impatient.put(key, "old"));
    FaultyProxy pool = proxy();
    PgCache<Object, String> reader =
        cache("url=" + via(pool), "listen-url=" + SERVER.url(), "sweep-interval=1h");
    makeNear(reader, "warm");
    pool.holdReplies();
    var read = async(() -> reader.getAll(keys));
    eventually(() -> assertThat(pool.held()).isPositive());

    Object key = keys.iterator().next();
    impatient.put(key, "new");

    pool.heal();
    assertThat(read.get()).hasSize(16);
    assertThat(reader.get(key)).isEqualTo("new");
  }

  private static String noise(int pieces) {
    return Stream.generate(() -> UUID.randomUUID().toString())
        .limit(pieces)
        .collect(Collectors.joining());
  }

  private long waits() {
    return writer.metrics().acknowledgements().count();
  }

  private long holdings() {
    return database.number("SELECT count(*) FROM pgjcache_entries_holdings");
  }
}
