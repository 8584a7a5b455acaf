package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Random operations against a map that follows JSR-107, over absent, live and expired rows. */
class ModelTest extends DatabaseTest {
  private static final Duration HOUR = Duration.ofHours(1);

  private final Map<String, Long> live = new HashMap<>();

  private final Set<String> mortal = new HashSet<>();

  @ParameterizedTest
  @CsvSource({
    "1,near-cache=strong",
    "2,near-cache=eventual",
    "3,near-cache=off",
    "4,miss-filter=true",
    "5,encryption-keys=AAAAAAAAAAAAAAAAAAAAAA==",
    "6,clean-up=on-read"
  })
  void cacheAgreesWithTheModel(long seed, String setting) {
    PgCache<String, Long> first = cache("clean-up=manual", setting);
    // A second node shows that the first one's copies follow, where it promises that they do.
    List<PgCache<String, Long>> nodes =
        setting.endsWith("eventual")
            ? List.of(first)
            : List.of(first, cache("clean-up=manual", setting));
    var random = new Random(seed);
    for (int step = 0; step < 1200; step++) {
      PgCache<String, Long> cache = nodes.get(random.nextInt(nodes.size()));
      String key = "k" + random.nextInt(5);
      int operation = random.nextInt(22);
      String context = "step " + step + ", operation " + operation + " on " + key;
      assertThat(apply(cache, operation, key, random.nextInt(3), random.nextInt(3)))
          .as(context)
          .isTrue();
      for (int read = 0; read < 4; read++) {
        nodes.forEach(node -> assertThat(node.get(key)).as(context).isEqualTo(live.get(key)));
      }
    }
  }

  /** Applies one operation to both, and returns whether their answers agree. */
  private boolean apply(
      PgCache<String, Long> cache, int operation, String key, long value, long other) {
    Long before = live.get(key);
    mortal.retainAll(live.keySet());
    switch (operation) {
      case 0 -> {
        cache.put(key, value);
        live.put(key, value);
      }
      case 1 -> {
        return Objects.equals(cache.getAndPut(key, value), live.put(key, value));
      }
      case 2 -> {
        return cache.putIfAbsent(key, value) == (live.putIfAbsent(key, value) == null);
      }
      case 3 -> {
        return cache.remove(key) == (live.remove(key) != null);
      }
      case 4 -> {
        return cache.remove(key, value) == live.remove(key, value);
      }
      case 5 -> {
        return Objects.equals(cache.getAndRemove(key), live.remove(key));
      }
      case 6 -> {
        return cache.replace(key, value) == (live.replace(key, value) != null);
      }
      case 7 -> {
        return cache.replace(key, value, other) == live.replace(key, value, other);
      }
      case 8 -> {
        return Objects.equals(cache.getAndReplace(key, value), live.replace(key, value));
      }
      case 9 -> {
        return cache.increment(key, value) == live.merge(key, value, Long::sum);
      }
      case 10 -> {
        return cache.getOrLoad(key, same -> value).equals(live.computeIfAbsent(key, same -> value));
      }
      case 11 -> {
        live.compute(key, (same, old) -> value == 0 ? null : value);
        return Objects.equals(
            before,
            cache.invoke(
                key,
                (entry, none) -> {
                  Long old = entry.getValue();
                  if (value == 0) {
                    entry.remove();
                  } else {
                    entry.setValue(value);
                  }
                  return old;
                }));
      }
      case 12, 13, 14 -> {
        return cache.expire(key, Duration.ZERO) == (live.remove(key) != null);
      }
      case 15 -> {
        cache.put(key, value, HOUR);
        live.put(key, value);
        mortal.add(key);
      }
      case 16 -> {
        mortal.remove(key);
        return cache.persist(key) == (before != null);
      }
      case 17 -> {
        Class<?> expected =
            before == null
                ? TimeToLive.Absent.class
                : mortal.contains(key) ? TimeToLive.Remaining.class : TimeToLive.Eternal.class;
        return expected.isInstance(cache.ttl(key)) && cache.containsKey(key) == (before != null);
      }
      case 18 -> {
        cache.putAll(Map.of(key, value, "k5", other));
        live.putAll(Map.of(key, value, "k5", other));
      }
      case 19 -> {
        cache.removeAll(Set.of(key, "k5"));
        live.keySet().removeAll(Set.of(key, "k5"));
      }
      case 20 -> {
        if (before != null) {
          mortal.add(key);
        }
        return Objects.equals(cache.getAndExpire(key, HOUR), before);
      }
      default -> {
        var iterated = new HashMap<String, Long>();
        cache.forEach(entry -> iterated.put(entry.getKey(), entry.getValue()));
        return iterated.equals(live)
            && cache.count() == live.size()
            && cache.getAll(Set.of("k0", "k1", "k2", "k3", "k4", "k5")).equals(live);
      }
    }
    return true;
  }
}
