package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class BulkLoadTest extends DatabaseTest {
  private final List<Set<String>> calls = new CopyOnWriteArrayList<>();

  private Map<String, String> load(Set<String> keys) {
    calls.add(keys);
    return keys.stream()
        .filter(key -> !key.equals("none"))
        .collect(Collectors.toMap(key -> key, key -> "loaded"));
  }

  @Test
  void missingKeysTakeOneCallEvenBeyondAStatement() {
    PgCache<String, String> cache = cache();
    cache.put("present", "kept");
    var missing = new HashSet<>(entries("k", 2500).keySet());
    missing.add("none");
    var asked = new HashSet<>(missing);
    asked.add("present");
    assertThat(cache.getAllOrLoad(asked, this::load, Duration.ofMinutes(1)))
        .hasSize(2501)
        .containsEntry("present", "kept")
        .containsEntry("k7", "loaded");
    assertThat(calls).containsExactly(missing);
    assertThat(cache.ttl("k7")).isInstanceOf(TimeToLive.Remaining.class);
    assertThat(rows()).isEqualTo(2501);
    assertThat(cache.getAllOrLoad(Set.of("present", "k7"), this::load)).hasSize(2);
    assertThat(calls).hasSize(1);
  }

  @Test
  void keyThatAnotherNodeIsLoadingIsAwaitedAndAWriteWins() {
    PgCache<String, String> cache = cache();
    PgCache<String, String> other = cache();
    var waiter = new CompletableFuture<CompletableFuture<Map<String, String>>>();
    cache.getAllOrLoad(
        Set.of("shared", "written"),
        keys -> {
          waiter.complete(async(() -> other.getAllOrLoad(Set.of("shared", "own"), this::load)));
          assertStillWaiting(waiter.join());
          other.put("written", "newer");
          return Map.of("shared", "first", "written", "older", "unasked", "ignored");
        });
    assertThat(waiter.join().join()).isEqualTo(Map.of("shared", "first", "own", "loaded"));
    assertThat(calls).containsExactly(Set.of("own"));
    assertThat(cache.getAll(Set.of("written", "unasked"))).isEqualTo(Map.of("written", "newer"));
  }

  @Test
  void loaderThatFailsLeavesNothingBehind() {
    PgCache<String, String> cache = cache();
    assertThatThrownBy(() -> cache.getAllOrLoad(entries("k", 1500).keySet(), keys -> null))
        .hasMessageContaining("the loader returned null");
    assertThat(rows()).isZero();
  }
}
