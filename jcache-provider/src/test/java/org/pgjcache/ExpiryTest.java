package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.testkit.Waiting.eventually;

import java.sql.Connection;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Stream;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.expiry.AccessedExpiryPolicy;
import javax.cache.expiry.CreatedExpiryPolicy;
import javax.cache.expiry.Duration;
import javax.cache.expiry.ExpiryPolicy;
import javax.cache.expiry.ModifiedExpiryPolicy;
import javax.cache.expiry.TouchedExpiryPolicy;
import org.junit.jupiter.api.Test;

class ExpiryTest extends DatabaseTest {
  private static final Duration HOUR = Duration.ONE_HOUR;

  @Test
  void policyMovesTheExpiryOnTheEventsItNames() {
    assertThat(moves(new CreatedExpiryPolicy(HOUR))).isEmpty();
    assertThat(moves(new ModifiedExpiryPolicy(HOUR))).containsExactly("update");
    assertThat(moves(new AccessedExpiryPolicy(HOUR))).containsExactly("access");
    assertThat(moves(new TouchedExpiryPolicy(HOUR))).containsExactly("update", "access");
  }

  @Test
  void nearHitsKeepASlidingEntryAlive() {
    PgCache<String, String> cache =
        node()
            .createCache(
                "c",
                new MutableConfiguration<String, String>()
                    .setExpiryPolicyFactory(AccessedExpiryPolicy.factoryOf(HOUR)));
    cache.put("k", "v");
    makeNear(cache, "k");
    Instant before = cache.getEntry("k").expiresAt().orElseThrow();
    long tableHits = cache.metrics().tableHits();
    eventually(
        () -> {
          cache.get("k");
          assertThat(cache.getEntry("k").expiresAt().orElseThrow()).isAfter(before);
        });
    assertThat(cache.metrics().tableHits()).isEqualTo(tableHits);
  }

  @Test
  void plainReadWritesNothing() {
    PgCache<String, String> cache = cache("time-to-live=1h", "max-entries=100", "near-cache=off");
    cache.put("k", "v");
    List<String> version = database.column("SELECT ctid || ' ' || xmax FROM pgjcache_entries");
    assertThat(cache.get("k")).isEqualTo("v");
    assertThat(database.column("SELECT ctid || ' ' || xmax FROM pgjcache_entries"))
        .isEqualTo(version);
  }

  @Test
  void sweeperDeletesExpiredRowsOfCachesThatNobodyHasOpen() {
    PgCache<String, String> cache = cache("sweep-interval=1h");
    cache.putAll(entries("k", 1700), java.time.Duration.ofMillis(1));
    cache.put("stays", "v");
    cache.getCacheManager().close();
    node("sweep-interval=50ms");
    eventually(
        () ->
            assertThat(database.column("SELECT key FROM pgjcache_entries"))
                .containsExactly("stays"));
  }

  @Test
  void manualCleanUpCountsAndIsLeftAloneBySweepers() {
    PgCacheManager manager = node("cache.c.clean-up=manual", "sweep-interval=20ms");
    node("cache.c.clean-up=manual", "sweep-interval=20ms");
    PgCache<String, String> manual = manager.createCache("c", new MutableConfiguration<>());
    manual.putAll(entries("k", 700), java.time.Duration.ofMillis(1));
    manager
        .createCache("swept", new MutableConfiguration<>())
        .put("k", "v", java.time.Duration.ofMillis(100));
    eventually(() -> assertThat(rows()).isEqualTo(700));
    assertThat(manual.count()).isZero();
    assertThat(manual.cleanUp()).isEqualTo(700);
    assertThat(rows()).isZero();
  }

  @Test
  void cleanUpOnReadDeletesWhatItFindsButNotAWriteThatRacedIt() throws Exception {
    PgCache<String, String> cache = cache("clean-up=on-read");
    cache.putAll(entries("k", 2));
    Stream.of("k0", "k1").forEach(key -> cache.expire(key, java.time.Duration.ZERO));
    assertThat(cache.get("k0")).isNull();
    assertThat(rows()).isOne();
    try (Connection connection = database.connect()) {
      connection.setAutoCommit(false);
      cache.withConnection(connection).put("k1", "fresh");
      var read = async(() -> cache.get("k1"));
      assertStillWaiting(read);
      connection.commit();
      assertThat(read.get()).isNull();
    }
    assertThat(cache.get("k1")).isEqualTo("fresh");
  }

  @Test
  void overlappingBulkWritesAndSweepsNeverDeadlock() {
    List<PgCache<String, String>> nodes =
        List.of(cache("sweep-interval=10ms"), cache("sweep-interval=10ms"));
    assertThat(
            inParallel(
                6,
                thread -> {
                  PgCache<String, String> cache = nodes.get(thread % 2);
                  for (int round = 0; round < 10; round++) {
                    Map<String, String> batch = entries("k", 300 + 100 * thread);
                    cache.putAll(batch, java.time.Duration.ofMillis(1 + round));
                    if (thread % 3 == 0) {
                      cache.removeAll(batch.keySet());
                    } else if (thread % 3 == 1) {
                      cache.cleanUp();
                    } else {
                      cache.clear();
                    }
                  }
                  return true;
                }))
        .containsOnly(true);
    eventually(() -> assertThat(rows()).isZero());
  }

  private List<String> moves(ExpiryPolicy policy) {
    PgCache<String, String> cache =
        node()
            .createCache(
                policy.getClass().getName(),
                new MutableConfiguration<String, String>().setExpiryPolicyFactory(() -> policy));
    Supplier<Instant> expiry = () -> cache.getEntry("k").expiresAt().orElseThrow();
    cache.put("k", "v");
    Instant created = expiry.get();
    assertThat(created).isEqualTo(cache.getEntry("k").createdAt().plusSeconds(3600));
    cache.put("k", "w");
    Instant updated = expiry.get();
    cache.get("k");
    return Stream.of(
            updated.isAfter(created) ? "update" : null,
            expiry.get().isAfter(updated) ? "access" : null)
        .filter(Objects::nonNull)
        .toList();
  }
}
