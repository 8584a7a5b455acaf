package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgjcache.testkit.Waiting.eventually;

import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;
import javax.cache.CacheException;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** All of a manager's copies stay within {@code near-cache-total}. */
class MemoryBudgetTest extends DatabaseTest {
  private static final long MB = 1 << 20;

  /** A copy of it that has been read takes twice this: the stored bytes, and the array. */
  private static final byte[] VALUE = noise(10_000);

  @Test
  void totalIsASizeOrAShareOfTheHeapAndATenthByDefault() {
    long heap = Runtime.getRuntime().maxMemory();
    assertThat(node().metrics().nearTotalLimit()).isEqualTo(heap / 10);
    assertThat(node("near-cache-total=2.5 %").metrics().nearTotalLimit()).isEqualTo(heap / 40);
    assertThat(node("near-cache-total=3MB").metrics().nearTotalLimit()).isEqualTo(3 * MB);
  }

  @ParameterizedTest
  @ValueSource(strings = {"0", "0%", "101%", "-5%", "%", "0.1", "10%%", "plenty"})
  void badTotalIsRefused(String total) {
    assertThatThrownBy(() -> node("near-cache-total=" + total))
        .isInstanceOf(CacheException.class)
        .hasMessageContainingAll("pgjcache.near-cache-total", "a share of the heap");
  }

  @Test
  void cachesTogetherStayWithinTheTotalAndEachWithinItsOwnBound() {
    PgCacheManager manager = node("near-cache-total=1MB", "cache.c4.near-cache-size=100kB");
    List<PgCache<String, byte[]>> caches = open(manager, 5);
    for (PgCache<String, byte[]> cache : caches) {
      use(cache, 40);
      assertThat(manager.metrics().nearTotalBytes()).isBetween(MB / 2, MB);
    }
    assertThat(copiedBytes(caches)).isBetween(MB / 2, MB);
    assertThat(caches.get(4).metrics().nearBytes()).isLessThanOrEqualTo(100 << 10);
  }

  @Test
  void busyCacheTakesRoomFromAnIdleOneAndNotFromOneInUse() {
    List<PgCache<String, byte[]>> caches = open(node("near-cache-total=1MB"), 3);
    PgCache<String, byte[]> idle = caches.get(0);
    PgCache<String, byte[]> inUse = caches.get(1);
    PgCache<String, byte[]> busy = caches.get(2);
    use(inUse, 5);
    use(idle, 45);
    use(inUse, 5);
    long tableHits = inUse.metrics().tableHits();

    for (int key = 0; key < 300; key++) {
      busy.put("k" + key, VALUE);
      // Copies that answer no read would stop being made.
      for (int read = 0; read < 4; read++) {
        busy.get("k" + key);
      }
      IntStream.range(0, 5).forEach(same -> inUse.get("k" + same));
    }

    assertThat(idle.metrics().nearBytes()).isZero();
    assertThat(busy.metrics().nearBytes()).isGreaterThan(800_000);
    // The first round of eviction may take a copy or two before the idle ones are told apart.
    assertThat(inUse.metrics().tableHits() - tableHits).isLessThan(10);
  }

  @Test
  void closingClearingAndIdlingGiveTheRoomBack() {
    PgCacheManager manager = node("miss-filter=true");
    List<PgCache<String, byte[]>> caches = open(manager, 2);
    caches.forEach(cache -> use(cache, 20));
    caches.get(0).close();
    assertThat(manager.metrics().nearTotalBytes()).isBetween(400_000L, 450_000L);
    caches.get(1).clear();
    assertThat(manager.metrics().nearTotalBytes()).isLessThan(10_000);
    caches.get(1).close();
    eventually(() -> assertThat(manager.metrics().nearTotalBytes()).isZero());

    PgCacheManager idling = node("idle-timeout=500ms");
    use(open(idling, 1).get(0), 20);
    eventually(() -> assertThat(idling.metrics().nearTotalBytes()).isZero());
  }

  @Test
  void tablesOfACacheThatWasLargeAreGivenBackAndItStaysFresh() {
    PgCacheManager manager = node();
    PgCache<String, String> cache = manager.createCache("c", new MutableConfiguration<>());
    cache.put("k", "old");
    makeNear(cache, "k");
    Map<String, String> entries = entries("k", 3000);
    cache.putAll(entries);
    cache.getAll(entries.keySet());
    assertThat(manager.metrics().nearTotalBytes() - cache.metrics().nearBytes())
        .isGreaterThan(100_000);

    cache.removeAll(entries.keySet());

    eventually(() -> assertThat(manager.metrics().nearTotalBytes()).isLessThan(5000));
    makeNear(cache, "k");
    cache("near-cache=off").put("k", "new");
    assertThat(cache.get("k")).isEqualTo("new");
  }

  @Test
  void valueLargerThanTheTotalIsServedAndEvictsNothing() {
    PgCache<String, byte[]> cache = open(node("near-cache-total=1MB"), 1).get(0);
    use(cache, 10);
    long before = cache.metrics().nearBytes();
    byte[] large = noise(2_000_000);
    cache.put("k0", large);
    assertThat(cache.get("k0")).isEqualTo(large);
    assertThat(cache.metrics().nearBytes()).isBetween(before - 21_000, before - 20_000);
  }

  @Test
  void missFilterCountsAndIsDoneWithoutIfItDoesNotFit() {
    cache("near-cache=off").putAll(entries("k", 10_000));
    PgCacheManager cramped = node("near-cache=off", "miss-filter=true", "near-cache-total=40kB");
    PgCacheManager roomy = node("near-cache=off", "miss-filter=true");
    PgCache<String, String> unfiltered = cramped.createCache("c", new MutableConfiguration<>());
    PgCache<String, String> filtered = roomy.createCache("c", new MutableConfiguration<>());

    eventually(
        () -> {
          assertThat(unfiltered.get("absent")).isNull();
          assertThat(filtered.get("absent")).isNull();
          assertThat(filtered.metrics().filterHits()).isGreaterThan(5);
        });

    assertThat(roomy.metrics().nearTotalBytes()).isBetween(30_000L, 40_000L);
    assertThat(cramped.metrics().nearTotalBytes()).isZero();
    assertThat(unfiltered.metrics().filterHits()).isZero();
    assertThat(unfiltered.get("k1")).isEqualTo("value 1");
  }

  @Test
  void evictionAmongManyThreadsServesNothingStaleAndLosesNoRoom() {
    PgCacheManager manager = node("near-cache-total=200kB", "near-cache-size=120kB");
    List<PgCache<String, byte[]>> caches = open(manager, 3);
    inParallel(
        6,
        thread -> {
          for (int round = 1; round <= 150; round++) {
            ThreadLocalRandom random = ThreadLocalRandom.current();
            PgCache<String, byte[]> cache = caches.get(random.nextInt(3));
            String key = thread + ":" + random.nextInt(10);
            cache.put(key, noise(3000 + round));
            cache.get(random.nextInt(6) + ":" + random.nextInt(10));
            assertThat(cache.get(key)).hasSize(3000 + round);
          }
          return thread;
        });
    assertThat(manager.metrics().nearTotalBytes()).isLessThanOrEqualTo(200 << 10);
    caches.forEach(PgCache::removeAll);
    assertThat(copiedBytes(caches)).isZero();
    manager.close();
    assertThat(manager.metrics().nearTotalBytes()).isZero();
  }

  private static List<PgCache<String, byte[]>> open(PgCacheManager manager, int count) {
    return IntStream.range(0, count)
        .mapToObj(
            number -> {
              PgCache<String, byte[]> cache =
                  manager.createCache("c" + number, new MutableConfiguration<>());
              cache.put("warm", new byte[1]);
              makeNear(cache, "warm");
              return cache;
            })
        .toList();
  }

  private static void use(PgCache<String, byte[]> cache, int keys) {
    for (int key = 0; key < keys; key++) {
      cache.put("k" + key, VALUE);
      assertThat(cache.get("k" + key)).isEqualTo(VALUE);
    }
  }

  private static long copiedBytes(List<PgCache<String, byte[]>> caches) {
    return caches.stream().mapToLong(cache -> cache.metrics().nearBytes()).sum();
  }

  private static byte[] noise(int length) {
    var bytes = new byte[length];
    new Random(length).nextBytes(bytes);
    return bytes;
  }
}
