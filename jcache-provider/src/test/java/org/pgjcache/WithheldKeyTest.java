package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.testkit.Waiting.eventually;

import java.sql.Connection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import javax.cache.configuration.MutableCacheEntryListenerConfiguration;
import javax.cache.event.CacheEntryRemovedListener;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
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
  void nodeThatStartsLaterWithholdsItAndEvictsWhatAProcessorMadeOfIt(String change) {
    PgCache<Object, String> first = filled(PATIENT);
    var working = new CountDownLatch(1);
    var done = new CountDownLatch(1);
    var processor =
        async(
            () ->
                first.<Boolean>invoke(
                    1L,
                    (entry, arguments) -> {
                      working.countDown();
                      await(done);
                      entry.setValue("from " + entry.getValue());
                      return true;
                    }));
    await(working);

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
    done.countDown();
    processor.join();
    propagation.join();
    assertThat(database.number("SELECT count(value) FROM pgjcache_entries")).isZero();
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
