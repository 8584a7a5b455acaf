package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.testkit.Waiting.eventually;

import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.Test;

class SizeBoundTest extends DatabaseTest {
  @Test
  void steadyOverfillStaysWithinATenthOfTheBoundAndEvictsTheOldest() {
    PgCache<Integer, String> cache = cache("max-entries=1000", "sweep-interval=50ms");
    var next = new AtomicInteger();
    var writers =
        async(
            () ->
                inParallel(
                    4,
                    thread -> {
                      for (int key = next.getAndIncrement();
                          key < 8000;
                          key = next.getAndIncrement()) {
                        cache.put(key, "v");
                      }
                      return true;
                    }));
    while (!writers.isDone()) {
      boolean full = next.get() > 1100;
      assertThat(cache.count()).isBetween(full ? 900L : 0L, 1100L);
    }
    writers.join();
    eventually(() -> assertThat(cache.metrics().evictions()).isEqualTo(7000));
    assertThat(rows()).isEqualTo(1000);
    assertThat(List.of(cache.containsKey(0), cache.containsKey(7999))).containsExactly(false, true);
  }

  @Test
  void boundInBytesSparesOtherCaches() {
    PgCacheManager manager = node("cache.bounded.max-size=1MB", "sweep-interval=50ms");
    manager
        .createCache("free", new MutableConfiguration<String, String>())
        .putAll(entries("k", 500));
    PgCache<Integer, byte[]> cache = manager.createCache("bounded", new MutableConfiguration<>());
    IntStream.range(0, 300).forEach(key -> cache.put(key, RemoteNode.noise(10_000)));
    eventually(
        () ->
            assertThat(
                    database.number(
                        "SELECT sum(octet_length(value)) FROM pgjcache_entries WHERE namespace = 'bounded'"))
                .isBetween(1_000_000L, 1L << 20));
    assertThat(manager.getCache("free").count()).isEqualTo(500);
  }
}
