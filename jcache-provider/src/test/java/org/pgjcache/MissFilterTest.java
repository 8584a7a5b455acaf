package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.testkit.Waiting.eventually;

import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.testkit.Jvm;

class MissFilterTest extends DatabaseTest {
  @ParameterizedTest
  @ValueSource(strings = {"strong", "eventual", "off"})
  void neverHidesAKeyWhoeverWroteItAndWhenever(String nearCache) throws Exception {
    Jvm other = otherJvm();
    other.ask("put before v");
    PgCache<String, String> cache = cache("miss-filter=true", "near-cache=" + nearCache);
    awaitFilter(cache);
    assertThat(cache.get("before")).isEqualTo("v");
    for (int i = 0; i < 10; i++) {
      other.ask("put put" + i + " v");
      assertThat(cache.get("put" + i)).isEqualTo("v");
      other.ask("load loaded" + i);
      assertThat(cache.containsKey("loaded" + i)).isTrue();
      other.ask("remove absent" + i);
      cache.put("own" + i, "v");
      assertThat(cache.getAll(Set.of("own" + i, "absent"))).hasSize(1);
    }
  }

  @Test
  void growsPastItsCapacityAndKeepsFalsePositivesUnderOnePercent() {
    PgCache<String, String> cache = cache("miss-filter=true", "near-cache=off");
    awaitFilter(cache);
    Map<String, String> entries = entries("k", 40_000);
    cache("near-cache=off").putAll(entries);
    assertThat(cache.getAll(entries.keySet())).hasSize(40_000);
    awaitFilter(cache);
    long tableMisses = cache.metrics().tableMisses();
    IntStream.range(0, 20_000).forEach(i -> assertThat(cache.get("absent" + i)).isNull());
    assertThat(cache.metrics().tableMisses() - tableMisses).isLessThan(200);
    assertThat(cache.getAll(entries.keySet())).hasSize(40_000);
  }

  private static void awaitFilter(PgCache<String, String> cache) {
    eventually(
        () -> {
          long before = cache.metrics().filterHits();
          cache.get(UUID.randomUUID().toString());
          assertThat(cache.metrics().filterHits()).isGreaterThan(before);
        });
  }

  @Test
  void neverHidesAKeyThatWasBeingExtendedWhileTheFilterLoaded() throws Exception {
    PgCache<String, String> writer = cache("clean-up=manual", "near-cache=off");
    writer.put("k", "v", Duration.ofMillis(1));
    PgCache<String, String> cache = cache("miss-filter=true", "clean-up=manual");
    eventually(() -> assertThat(writer.get("k")).isNull());
    awaitFilter(cache);
    // What an extension that began before the expiry does when it commits.
    database.execute("UPDATE pgjcache_entries SET expires_at = NULL");
    assertThat(cache.get("k")).isEqualTo("v");
  }
}
