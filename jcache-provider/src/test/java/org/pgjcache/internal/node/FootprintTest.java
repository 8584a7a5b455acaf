package org.pgjcache.internal.node;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.testkit.Waiting.eventually;

import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntConsumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.pgjcache.PgCache;
import org.pgjcache.PgCacheManager;
import org.pgjcache.testkit.PostgresServer;
import org.pgjcache.testkit.TestDatabase;

/** Measures and prints what {@code docs/operations.md} says that a node costs its database. */
@Tag("system")
class FootprintTest {
  /**
   * Analyzing a table takes a transaction id and writes WAL, at no time that a test can foresee.
   */
  @AutoClose static final PostgresServer SERVER = new PostgresServer(Map.of("autovacuum", "off"));

  private static final int CALLS = 2000;
  private static final int SECONDS = 15;
  private static final String VALUE = "v".repeat(256);

  @AutoClose final TestDatabase database = new TestDatabase(SERVER.url());

  record Cost(double transactionIds, double walBytes) {}

  @Test
  void callOnTheUnloggedTableWritesNoMoreThanACommitRecord() {
    PgCache<String, Object> cache = cache("near-cache=off");
    assertThat(each("put of a new key", i -> cache.put("k" + i, VALUE)).walBytes()).isLessThan(100);
    print(
        "bytes on disk for each entry: "
            + database.number("SELECT pg_total_relation_size('pgjcache_entries')") / CALLS);
    assertThat(each("put of an old key", i -> cache.put("k" + i, VALUE)).transactionIds())
        .isBetween(0.9, 1.1);
    assertThat(each("get from the table", i -> cache.get("k" + i)).transactionIds())
        .isLessThan(0.1);
    assertThat(
            each(
                    "invoke",
                    i ->
                        cache.invoke(
                            "k" + i,
                            (entry, none) -> {
                              entry.setValue(entry.getValue() + "!");
                              return true;
                            }))
                .transactionIds())
        .isLessThan(2.1);
    assertThat(each("remove", i -> cache.remove("k" + i)).transactionIds()).isLessThan(1.1);
    Map<String, String> batch =
        IntStream.range(0, 100).boxed().collect(Collectors.toMap(i -> "b" + i, i -> VALUE));
    assertThat(measure("putAll of 100", 200, i -> cache.putAll(batch)).transactionIds())
        .isLessThan(1.1);
  }

  @Test
  void loggedTableWritesItsValuesToTheWal() {
    PgCache<String, Object> cache = cache("near-cache=off", "logged=true");
    assertThat(each("put of a new key, logged", i -> cache.put("k" + i, VALUE)).walBytes())
        .isBetween(256.0, 1000.0);
  }

  @Test
  void nodesThatAcknowledgeAWriteAddNoTransactionToIt() {
    PgCache<String, Object> writer = cache("near-cache=off");
    writer.put("hot", VALUE);
    List<PgCache<String, Object>> readers = List.of(cache(), cache());
    readers.forEach(FootprintTest::makeNear);
    IntConsumer put =
        i -> {
          writer.put("hot", VALUE);
          // A node that only hears of writes would give up the key.
          IntStream.range(0, 100).forEach(read -> readers.forEach(reader -> reader.get("hot")));
        };

    assertThat(measure("put that two nodes acknowledge", 500, put).transactionIds())
        .isLessThan(1.5);
    assertThat(writer.metrics().acknowledgements().count()).isEqualTo(500);
  }

  @Test
  void onlyTheFirstReadOfAPresentKeyTakesATransaction() {
    PgCache<String, Object> cache = cache();
    cache.put("hot", VALUE);
    makeNear(cache);
    cache.putAll(
        IntStream.range(0, CALLS).boxed().collect(Collectors.toMap(i -> "k" + i, i -> VALUE)));

    assertThat(each("get that begins to hold a key", i -> cache.get("k" + i)).transactionIds())
        .isLessThan(1.1);
    print(
        "bytes on disk for each holding: "
            + database.number("SELECT pg_total_relation_size('pgjcache_entries_holdings')")
                / CALLS);
    assertThat(each("get from a copy", i -> cache.get("k" + i)).transactionIds()).isLessThan(0.1);
    assertThat(each("get of an absent key", i -> cache.get("absent" + i)).transactionIds())
        .isLessThan(0.1);
  }

  @Test
  void nodeCostsAFewTransactionsASecondWhileItHasCopiesAndNothingOnceIdle() {
    PgCache<String, Object> cache = cache("idle-timeout=3s");
    cache.put("hot", VALUE);
    makeNear(cache);
    IntConsumer readAndRest =
        second -> {
          cache.get("hot");
          rest();
        };
    assertThat(measure("a second with copies", SECONDS, readAndRest).transactionIds())
        .isLessThan(4);
    print("connections with copies: " + connections());

    eventually(() -> assertThat(connections()).isZero());
    assertThat(measure("a second when idle", SECONDS, second -> rest()).transactionIds()).isZero();
  }

  @Test
  void nodeWithNoCopiesOnlyReportsItsStatus() {
    PgCache<String, Object> cache = cache("near-cache=off");
    IntConsumer readAndRest =
        second -> {
          cache.get("hot");
          rest();
        };
    assertThat(measure("a second with no copies", SECONDS, readAndRest).transactionIds())
        .isLessThan(0.5);
    print("connections with no copies: " + connections());
  }

  private Cost each(String what, IntConsumer call) {
    return measure(what, CALLS, call);
  }

  private Cost measure(String what, int times, IntConsumer call) {
    String ids = "SELECT pg_snapshot_xmax(pg_current_snapshot())";
    String wal = "SELECT pg_current_wal_insert_lsn() - '0/0'";
    long firstId = database.number(ids);
    long firstByte = database.number(wal);
    IntStream.range(0, times).forEach(call);
    var cost =
        new Cost(
            (double) (database.number(ids) - firstId) / times,
            (double) (database.number(wal) - firstByte) / times);
    print(
        String.format(
            Locale.ROOT,
            "%s: %.2f transaction ids, %.0f bytes of WAL",
            what,
            cost.transactionIds(),
            cost.walBytes()));
    return cost;
  }

  private long connections() {
    return database.number(
        "SELECT count(*) FROM pg_stat_activity WHERE application_name LIKE 'pgjcache%'");
  }

  private PgCache<String, Object> cache(String... settings) {
    PgCacheManager manager = database.own(PgCacheManager.open(database.settings(settings)));
    var node = (Node) manager.metrics();
    node.sweeper().reportAs(node.id());
    return manager.createCache("c", new MutableConfiguration<>());
  }

  private static void makeNear(PgCache<String, Object> cache) {
    eventually(
        () -> {
          cache.get("hot");
          assertThat(cache.metrics().nearHits()).isPositive();
        });
  }

  /** Time itself is what is measured. */
  private static void rest() {
    LockSupport.parkNanos(Duration.ofSeconds(1).toNanos());
  }

  private static void print(String figure) {
    System.out.println("Footprint: " + figure);
  }
}
