package org.pgjcache;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgjcache.testkit.Waiting.eventually;

import java.sql.Connection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import javax.cache.CacheException;
import javax.cache.configuration.MutableCacheEntryListenerConfiguration;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.event.CacheEntryRemovedListener;
import javax.cache.expiry.Duration;
import javax.cache.expiry.TouchedExpiryPolicy;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.internal.framework.FrameworkCache;
import org.pgjcache.testkit.Jvm;

/** A row changes while the application is working on its entry. */
class WithheldKeyTest extends FollowedTablesTest {
  /** Nothing in these tests may come about by the end of a wait. */
  private static final String[] PATIENT = {
    BY_ID, "lease=1m", "lock-timeout=5m", "listener-timeout=5m"
  };

  @ParameterizedTest
  @ValueSource(ints = {1, 200})
  void keyOfAnOpenTransactionMissesOnEveryJvmAndHoldsUpNoOther(int written) throws Exception {
    PgCache<Object, String> cache = filled(PATIENT);
    cache.put(3L, "kept");
    Jvm other = otherJvm(PATIENT);
    other.ask("ready");
    cache.put("1", "old");
    other.ask("near 1");
    Connection transaction = holding("SELECT");
    cache.withConnection(transaction).putAll(keysFrom(1000, written - 1));
    cache.withConnection(transaction).putAll(Map.of(1L, "uncommitted", "1", "uncommitted"));

    database.execute("UPDATE price SET cents = 0 WHERE id IN (1, 1000)");
    eventually(() -> assertThat(other.ask("get 1")).isEqualTo("null"));
    database.execute("UPDATE price SET cents = 0 WHERE id = 2");

    eventually(() -> assertThat(cache.getAll(Set.of(1L, 2L, 3L))).containsOnlyKeys(3L));
    transaction.rollback();
    eventually(() -> assertThat(withheld()).isZero());
    assertThat(cache.getAll(Set.of(1L, "1", 3L))).containsOnlyKeys(3L);
  }

  @Test
  void noKindOfReadShowsItOrWaitsForIt() throws Exception {
    PgCache<Object, Object> cache = cache(PATIENT);
    FrameworkCache offers = FrameworkCache.of(cache);
    cache.putAll(Map.of("1", "old", "2", "kept"));
    makeNear(cache, "1");
    cache.withConnection(holding("SELECT")).remove("1");

    database.execute("UPDATE price SET cents = 0 WHERE id = 1");
    eventually(() -> assertThat(cache.get("1")).isNull());

    assertThat(cache.containsKey("1")).isFalse();
    assertThat(cache.getEntry("1")).isNull();
    assertThat(cache.ttl("1")).isEqualTo(new TimeToLive.Absent());
    assertThat(cache.count()).isOne();
    assertThat(cache.keys("")).containsExactly("2");
    assertThat(cache.entries("").map(entry -> entry.getKey())).containsExactly("2");
    assertThat(offers.peek(offers.entry("1"), null)).isNull();
    assertThat(cache.getOrLoad("1", key -> "new")).isEqualTo("new");
    offers.fill(List.of(offers.entry(offers.entry("1"), "new")), System.nanoTime());
    assertThat(cache.putIfAbsent("3", "v")).isTrue();
  }

  @Test
  void writesThatDependOnItFindItAbsent() throws Exception {
    PgCache<Object, String> cache = filled(PATIENT);
    PgCache<Object, String> inside = cache.withConnection(holding("SELECT"));
    inside.putAll(Map.of(1L, "old", 2L, "old"));

    database.execute("UPDATE price SET cents = 0 WHERE id <= 2");
    eventually(() -> assertThat(cache.getAll(Set.of(1L, 2L))).isEmpty());

    assertThat(inside.replace(1L, "old", "new")).isFalse();
    assertThat(inside.<Boolean>invoke(2L, (entry, arguments) -> entry.exists())).isFalse();
  }

  @ParameterizedTest
  @ValueSource(strings = {"UPDATE price SET cents = 0 WHERE id <= 2", "TRUNCATE price"})
  void nodeThatStartsLaterWithholdsItToo(String change) throws Exception {
    Connection transaction = holding("SELECT");
    filled(PATIENT).withConnection(transaction).remove(1L);

    database.execute(change);
    eventually(() -> assertThat(withheld()).isOne());
    PgCache<Object, String> later = cache(PATIENT);

    // A truncation empties the cache again when it shows in the catalog.
    eventually(
        () -> {
          later.put(3L, "kept");
          assertThat(later.remove(3L, "kept")).isTrue();
        });
    assertThat(later.getAll(Set.of(1L, 2L))).isEmpty();
    var propagation = async(later::awaitPropagation);
    assertStillWaiting(propagation);
    transaction.rollback();
    propagation.join();
    assertThat(database.number("SELECT count(value) FROM pgjcache_entries")).isZero();
  }

  @ParameterizedTest
  @CsvSource({"1, 1", "1, 100", "1, 3000", "100, 1"})
  void valueThatATransactionHadNotCommittedYetIsNeverServed(int written, int changed)
      throws Exception {
    PgCache<Object, String> cache = cache(PATIENT);
    Connection transaction = holding("SELECT");
    cache.withConnection(transaction).putAll(keysFrom(1, written));

    database.execute("UPDATE price SET cents = 0 WHERE id <= " + changed);
    eventually(() -> assertThat(logged()).isZero());
    transaction.commit();

    assertThat(cache.get(1L)).isNull();
  }

  @Test
  void keyWithoutAnEntryKeepsNobodyWaiting() throws Exception {
    PgCache<Object, String> cache = cache(PATIENT);
    cache.withConnection(holding("SELECT")).putAll(keysFrom(1, 40));

    database.execute("UPDATE price SET cents = 0 WHERE id = 1");
    cache.awaitPropagation();

    assertThat(withheld()).isZero();
    assertThat(cache.getOrLoad(100L, key -> "loaded")).isEqualTo("loaded");
    assertThat(cache.get(100L)).isEqualTo("loaded");
  }

  @Test
  void closingEndsTheWaitsForIt() throws Exception {
    PgCache<Object, String> cache = filled(PATIENT);
    cache.withConnection(holding("SELECT")).remove(1L);
    database.execute("UPDATE price SET cents = 0 WHERE id = 1");
    eventually(() -> assertThat(cache.get(1L)).isNull());
    var waits = List.of(async(cache::awaitPropagation), async(() -> cache.putIfAbsent(1L, "v")));
    waits.forEach(DatabaseTest::assertStillWaiting);

    cache.getCacheManager().close();

    for (var wait : waits) {
      assertThatThrownBy(() -> wait.get(30, SECONDS)).hasCauseInstanceOf(CacheException.class);
    }
  }

  @Test
  void writesAfterTheTransactionAreKept() throws Exception {
    PgCache<Object, Object> cache = cache(PATIENT);
    cache.putAll(Map.of(1L, "old", 2L, "old", 3L, "old"));
    Connection transaction = holding("SELECT");
    cache.withConnection(transaction).removeAll(Set.of(1L, 2L, 3L));
    database.execute("UPDATE price SET cents = 0 WHERE id <= 3");
    eventually(() -> assertThat(withheld()).isEqualTo(3));
    var waiting = async(() -> cache.putIfAbsent(1L, "first"));
    assertStillWaiting(waiting);

    transaction.rollback();

    assertThat(waiting.join()).isTrue();
    assertThat(cache.putIfAbsent(1L, "second")).isFalse();
    assertThat(List.of(cache.increment(2L, 1), cache.increment(2L, 1))).containsExactly(1L, 2L);
    cache.awaitPropagation();
    assertThat(cache.getAll(Set.of(1L, 2L, 3L))).isEqualTo(Map.of(1L, "first", 2L, 2L));
  }

  @ParameterizedTest
  @CsvSource({
    "1, write, UPDATE price SET cents = 0 WHERE id = 1",
    "1, read, UPDATE price SET cents = 0 WHERE id = 1",
    "3, write, UPDATE price SET cents = 0 WHERE id = 3",
    "3, write, UPDATE price SET cents = 0 WHERE id <= 100",
    "1, write, TRUNCATE price",
    "3, write, TRUNCATE price"
  })
  void processorHoldsUpNoEvictionAndWhatItMakesIsNotKept(long key, String deed, String change) {
    PgCache<Object, String> cache =
        node(PATIENT)
            .createCache(
                "c",
                new MutableConfiguration<Object, String>()
                    .setExpiryPolicyFactory(TouchedExpiryPolicy.factoryOf(Duration.ONE_HOUR)));
    cache.put(1L, "old");
    var working = new CountDownLatch(1);
    var done = new CountDownLatch(1);
    var processor =
        async(
            () ->
                cache.<Boolean>invoke(
                    key,
                    (entry, arguments) -> {
                      String before = entry.getValue();
                      working.countDown();
                      await(done);
                      if (deed.equals("write")) {
                        entry.setValue("from " + before);
                      }
                      return true;
                    }));
    await(working);

    database.execute(change);
    cache.awaitPropagation();

    assertThat(cache.get(key)).isNull();
    done.countDown();
    assertThat(processor.join()).isTrue();
    assertThat(cache.get(key)).isNull();
    assertThat(cache.putIfAbsent(key, "new")).isTrue();
    assertThat(cache.get(key)).isEqualTo("new");
  }

  @Test
  void otherJvmsLearnOfAKeyThatOnlyOneHasFoundOutdated() throws Exception {
    PgCacheManager manager =
        node(BY_ID, "cache.late.follows=price(id)", "lease=1m", "lock-timeout=5m");
    PgCache<Object, String> cache = manager.createCache("c", new MutableConfiguration<>());
    PgCache<Object, String> late = manager.createCache("late", new MutableConfiguration<>());
    Jvm other = otherJvm(PATIENT);
    other.ask("ready");
    late.put("1", "old");
    Connection stall = holding("SELECT FROM pgjcache_entries WHERE namespace = 'late' FOR UPDATE");
    database.execute("ALTER TABLE price ADD currency text");
    cache.awaitPropagation();
    other.ask("propagate");
    cache.put("1", "from the late cache");
    other.ask("near 1");
    cache.withConnection(holding("SELECT")).remove("1");

    stall.rollback();

    eventually(() -> assertThat(other.ask("get 1")).isEqualTo("null"));
  }

  @Test
  void cacheMissesAsAWholeWhileTooManyAreKept() throws Exception {
    PgCache<Object, String> cache = filled(PATIENT);
    cache.putAll(keysFrom(1, 1500));
    Connection transaction = holding("SELECT");
    cache.withConnection(transaction).clear();

    database.execute("UPDATE price SET cents = 0");
    eventually(() -> assertThat(cache.get(1500L)).isNull());
    assertThat(cache.getAll(keysFrom(1, 1500).keySet())).isEmpty();
    transaction.rollback();
    cache.awaitPropagation();

    assertThat(database.number("SELECT count(value) FROM pgjcache_entries")).isZero();
  }

  @Test
  void slowListenerHoldsUpNoEviction() {
    PgCache<Object, String> cache = filled(PATIENT);
    var hearing = new CountDownLatch(1);
    var done = new CountDownLatch(1);
    CacheEntryRemovedListener<Object, String> slow =
        events -> {
          hearing.countDown();
          await(done);
        };
    cache.registerCacheEntryListener(
        new MutableCacheEntryListenerConfiguration<>(() -> slow, null, false, true));
    database.execute("UPDATE price SET cents = 0 WHERE id = 1");
    await(hearing);

    database.execute("UPDATE price SET cents = 0 WHERE id = 2");

    eventually(() -> assertThat(cache.get(2L)).isNull());
    done.countDown();
  }

  private long withheld() {
    return database.number("SELECT cardinality(withheld) FROM pgjcache_entries_cursors");
  }

  private static Map<Object, String> keysFrom(long first, int count) {
    return LongStream.range(first, first + count)
        .boxed()
        .collect(Collectors.toMap(key -> key, key -> "old"));
  }
}
