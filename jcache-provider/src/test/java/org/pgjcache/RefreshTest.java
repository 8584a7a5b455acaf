package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.testkit.Waiting.eventually;

import java.time.Duration;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import javax.cache.integration.CacheLoader;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RefreshTest extends DatabaseTest {
  private final AtomicInteger reloads = new AtomicInteger();
  private final CountDownLatch started = new CountDownLatch(1);
  private final CountDownLatch mayFinish = new CountDownLatch(1);

  private String slowReload(String key) {
    reloads.incrementAndGet();
    started.countDown();
    await(mayFinish);
    return "reloaded";
  }

  private void readUntilReloading(PgCache<String, String> cache) {
    eventually(
        () -> {
          assertThat(cache.getOrLoad("k", this::slowReload)).isEqualTo("old");
          assertThat(started.getCount()).isZero();
        });
  }

  private void age() {
    database.execute(
        "UPDATE pgjcache_entries SET updated_at = timezone('UTC', timezone('UTC', updated_at) - interval '2 hours')");
  }

  @ParameterizedTest
  @ValueSource(strings = {"strong", "off"})
  void oldValueIsReturnedAtOnceWhileOneNodeReloadsIt(String mode) throws Exception {
    cache("near-cache=off", "time-to-live=10m").put("k", "old");
    age();
    PgCache<String, String> one =
        cache("refresh-after=1h", "time-to-live=3h", "near-cache=" + mode);
    PgCache<String, String> other = cache("refresh-after=1h", "near-cache=" + mode);
    readUntilReloading(one);
    inParallel(
            8,
            i ->
                IntStream.range(0, 200)
                    .mapToObj(n -> (i % 2 == 0 ? one : other).getOrLoad("k", this::slowReload))
                    .toList())
        .forEach(values -> assertThat(values).containsOnly("old"));
    mayFinish.countDown();
    eventually(() -> assertThat(other.getOrLoad("k", this::slowReload)).isEqualTo("reloaded"));
    assertThat(one.getOrLoad("k", this::slowReload)).isEqualTo("reloaded");
    assertThat(reloads).hasValue(1);
    assertThat(((TimeToLive.Remaining) one.ttl("k")).duration()).isGreaterThan(Duration.ofHours(2));
  }

  @ParameterizedTest
  @ValueSource(strings = {"put", "remove", "clear"})
  void reloadNeverUndoesAWrite(String write) {
    PgCache<String, String> cache = cache("refresh-after=1ms");
    PgCache<String, String> other = cache();
    cache.put("k", "old");
    readUntilReloading(cache);
    switch (write) {
      case "put" -> other.put("k", "written");
      case "remove" -> other.remove("k");
      default -> other.clear();
    }
    long stores = cache.metrics().stores().count();
    mayFinish.countDown();
    eventually(() -> assertThat(cache.metrics().stores().count()).isGreaterThan(stores));
    assertThat(cache.get("k")).isEqualTo(write.equals("put") ? "written" : null);
  }

  @Test
  void failedReloadKeepsTheValueAndIsNotRepeatedForEachRead() {
    PgCache<String, String> cache = cache("refresh-after=1ms");
    cache.put("k", "old");
    var reads = new AtomicInteger();
    eventually(
        () -> {
          for (int i = 0; i < 100; i++) {
            reads.incrementAndGet();
            assertThat(
                    cache.getOrLoad(
                        "k",
                        key -> {
                          reloads.incrementAndGet();
                          throw new IllegalStateException("the source is down");
                        }))
                .isEqualTo("old");
          }
          assertThat(reloads).hasValueGreaterThan(1);
        });
    assertThat(reads).hasValueGreaterThan(100 * reloads.get());
    assertThat(cache.get("k")).isEqualTo("old");
  }

  @Test
  void readThroughReloadsInBulkAndRemovesWhatIsGone() {
    var asked = new CopyOnWriteArrayList<Set<String>>();
    CacheLoader<String, String> loader =
        new CacheLoader<>() {
          @Override
          public String load(String key) {
            return "one";
          }

          @Override
          public Map<String, String> loadAll(Iterable<? extends String> keys) {
            var all = new HashSet<String>();
            keys.forEach(all::add);
            asked.add(all);
            return Map.of("a", "bulk");
          }
        };
    cache("near-cache=off").putAll(Map.of("a", "old", "gone", "old", "single", "old"));
    age();
    PgCache<String, String> cache =
        node()
            .createCache(
                "c",
                new PgCacheConfiguration<String, String>()
                    .setRefreshAfter(Duration.ofHours(1))
                    .setReadThrough(true)
                    .setCacheLoaderFactory(() -> loader));
    cache.put("young", "kept");
    assertThat(cache.getAll(Set.of("a", "gone", "young")))
        .isEqualTo(Map.of("a", "old", "gone", "old", "young", "kept"));
    assertThat(cache.get("single")).isEqualTo("old");
    eventually(
        () ->
            assertThat(cache.entries("").map(Object::toString))
                .containsExactly("a=bulk", "single=one", "young=kept"));
    assertThat(asked).containsExactly(Set.of("a", "gone"));
  }
}
