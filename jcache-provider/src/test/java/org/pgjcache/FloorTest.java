package org.pgjcache;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.testkit.Waiting.eventually;

import java.time.Duration;
import java.util.List;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.Test;
import org.pgjcache.internal.framework.CacheEntry;
import org.pgjcache.internal.framework.CacheLocks;
import org.pgjcache.internal.framework.FrameworkCache;

/** What a cache remembers for loads that hold no claim. */
class FloorTest extends DatabaseTest {
  private final PgCache<Object, Object> plain = cache("clean-up=manual");
  private final FrameworkCache cache = requireNonNull(FrameworkCache.of(plain));

  private long miss(String key) {
    assertThat(cache.get(cache.entry(key))).isNull();
    return System.nanoTime();
  }

  private Object offer(String key, long began) {
    cache.fill(List.of(cache.entry(cache.entry(key), "loaded")), began);
    return plain.get(key);
  }

  @Test
  void tombstoneThatIsSweptStillTurnsAnOlderLoadAway() {
    long began = miss("k");
    plain.remove("k");
    // As if all of this had happened longer ago than tombstones stay.
    database.execute(
        "UPDATE pgjcache_entries SET fence = fence - 600e6, updated_at = timezone('UTC', timezone('UTC', updated_at) - interval '10 min'), expires_at = timezone('UTC', timezone('UTC', expires_at) - interval '10 min')");
    plain.cleanUp();
    assertThat(rows()).isOne();
    assertThat(offer("k", began - Duration.ofMinutes(10).toNanos())).isNull();
    assertThat(offer("k", began - Duration.ofMinutes(9).toNanos())).isEqualTo("loaded");
  }

  @Test
  void otherKeysLoadsThatExpireDoNotTurnASlowLoadAway() {
    long began = miss("slow");
    plain.getOrLoad("quick", key -> "loaded", Duration.ofMillis(1));
    eventually(() -> assertThat(plain.cleanUp()).isOne());
    assertThat(offer("slow", began)).isEqualTo("loaded");
  }

  @Test
  void putOverATombstoneGetsItsOwnExpiry() {
    cache.evict(cache.entry("k"));
    plain.put("k", "v");
    assertThat(plain.ttl("k")).isEqualTo(new TimeToLive.Eternal());
  }

  @Test
  void cacheWithNoFloorKeepsNoTombstones() {
    PgCache<String, String> other = node().createCache("other", new MutableConfiguration<>());
    other.putAll(entries("k", 3));
    other.remove("k0");
    other.remove("absent");
    other.clear();
    assertThat(rows()).isZero();
  }

  @Test
  void operatorsEvictClearAndTruncateEachDefeatALoad() {
    admin(database)
        .withCache(
            "c",
            operator -> {
              List<Runnable> removals =
                  List.of(
                      () -> operator.evict(List.of(operator.key("k"))),
                      () -> operator.clear(done -> {}),
                      () -> database.execute("TRUNCATE pgjcache_entries"));
              for (Runnable removal : removals) {
                long began = miss("k");
                removal.run();
                assertThat(offer("k", began)).isNull();
              }
              return true;
            });
    eventually(() -> assertThat(offer("k", miss("k"))).isEqualTo("loaded"));
  }

  @Test
  void listenersHearOfOffersAndLocks() {
    Recorder<Object, Object> heard = Recorder.synchronous(cache());
    offer("k", miss("k"));
    CacheEntry put = cache.entry(cache.entry("k"), "put");
    CacheLocks locks = cache.newLocks(System.nanoTime());
    locks.lock(List.of(put));
    locks.release(List.of(put));
    cache.evict(put);
    assertThat(heard.events())
        .containsExactly(
            "CREATED k null>loaded",
            "REMOVED k loaded>null",
            "CREATED k null>put",
            "REMOVED k put>null");
  }
}
