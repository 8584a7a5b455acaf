package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.testkit.Waiting.eventually;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.testkit.Jvm;

class NearCacheTest extends DatabaseTest {
  @Test
  void hitsAreByValueUnlessTheValueIsImmutable() {
    record Holder(List<String> items) {}
    PgCache<String, Object> cache = cache();
    cache.putAll(
        Map.of(
            "bytes",
            new byte[] {1},
            "mutable",
            new Holder(new ArrayList<>()),
            "immutable",
            new Holder(List.of("a"))));
    Stream.of("bytes", "mutable", "immutable").forEach(key -> makeNear(cache, key));
    ((byte[]) cache.get("bytes"))[0] = 2;
    ((Holder) cache.get("mutable")).items().add("changed");
    assertThat(cache.get("bytes")).isEqualTo(new byte[] {1});
    assertThat(cache.get("mutable")).isEqualTo(new Holder(List.of()));
    assertThat(cache.get("immutable")).isSameAs(cache.get("immutable"));
  }

  @Test
  void copiesStayWithinTheirBoundInBytesHoweverWellTheyCompress() {
    PgCache<String, byte[]> cache = cache("near-cache-size=1MB");
    cache.put("0", new byte[100_000]);
    makeNear(cache, "0");
    IntStream.range(0, 100).forEach(i -> cache.put("" + i, new byte[100_000]));
    IntStream.range(0, 100).forEach(i -> cache.get("" + i));
    assertThat(cache.metrics().nearBytes()).isBetween(500_000L, 1L << 20);
  }

  @Test
  void copyExpiresWithItsRow() {
    PgCache<String, String> cache = cache("clean-up=manual");
    cache.put("warm", "x");
    makeNear(cache, "warm");
    cache.put("k", "v", Duration.ofSeconds(1));
    makeNear(cache, "k");
    eventually(
        () ->
            assertThat(
                    database.number(
                        "SELECT count(*) FROM pgjcache_entries WHERE expires_at <= now()"))
                .isOne());
    assertThat(cache.get("k")).isNull();
  }

  @Test
  void modeIsPerCache() {
    PgCacheManager manager = node("cache.plain.near-cache=off");
    PgCache<String, String> plain = manager.createCache("plain", new MutableConfiguration<>());
    PgCache<String, String> near = manager.createCache("near", new MutableConfiguration<>());
    Stream.of(plain, near).forEach(cache -> cache.put("k", "v"));
    plain.get("k");
    makeNear(near, "k");
    plain.get("k");
    assertThat(plain.metrics().tableHits()).isEqualTo(2);
    assertThat(database.column("SELECT namespace FROM pgjcache_entries_subscriptions"))
        .containsExactly("near");
  }

  @Test
  void writeOfMoreKeysThanANotificationHoldsReachesThemAll() throws Exception {
    PgCache<String, String> reader = cache();
    Jvm writer = otherJvm();
    Map<String, String> fresh = entries("k", 2500);
    reader.putAll(fresh.keySet().stream().collect(Collectors.toMap(key -> key, key -> "old")));
    makeNear(reader, "k0");
    reader.getAll(fresh.keySet());
    writer.ask("putMany k 2500");
    assertThat(reader.getAll(fresh.keySet())).isEqualTo(fresh);
  }

  @Test
  void nodeWithAMissFilterLeavesAWriteHeavyCacheAndComesBack() {
    PgCache<String, String> reader = cache("miss-filter=true");
    PgCache<String, String> writer = cache("near-cache=off");
    writer.put("k", "v");
    makeNear(reader, "k");
    eventually(
        () -> {
          for (int i = 0; i < 200; i++) {
            writer.put("k", "v" + i);
            assertThat(reader.get("k")).isEqualTo("v" + i);
          }
          assertThat(database.number("SELECT count(*) FROM pgjcache_entries_subscriptions"))
              .isZero();
        });
    makeNear(reader, "k");
  }

  @Tag("triggers")
  @ParameterizedTest
  @ValueSource(
      strings = {"DELETE FROM pgjcache_entries WHERE key = 'k'", "TRUNCATE pgjcache_entries"})
  void operatorsSqlReachesNearCaches(String sql) {
    PgCache<String, String> cache = cache();
    cache.put("k", "v");
    makeNear(cache, "k");
    database.execute(sql);
    eventually(() -> assertThat(cache.get("k")).isNull());
  }

  @Test
  void ownDeletesFlushNothingElse() {
    PgCache<String, String> cache = cache();
    cache.putAll(entries("k", 3));
    makeNear(cache, "k0");
    List<String> incarnation =
        database.column("SELECT incarnation FROM pgjcache_entries_subscriptions");
    cache.remove("k1");
    cache.getAndRemove("k2");
    cache.awaitPropagation();
    makeNear(cache, "k0");
    assertThat(database.column("SELECT incarnation FROM pgjcache_entries_subscriptions"))
        .isEqualTo(incarnation);
  }
}
