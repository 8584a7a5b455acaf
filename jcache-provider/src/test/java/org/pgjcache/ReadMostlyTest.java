package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A few busy keys do not cost the keys that nobody writes their copies. */
class ReadMostlyTest extends DatabaseTest {
  private static final Duration STEP = Duration.ofMillis(50);

  private final PgCache<String, String> writer = cache("near-cache=off");
  private final PgCache<String, String> reader = cache();

  /** Each step writes and reads the busy keys once, and reads the next page of the others. */
  @ParameterizedTest
  @CsvSource({"0, 60000, 1000, 2", "32, 60000, 1000, 8"})
  void keysThatAreReadInTurnGetCopies(int busy, int quiet, int page, int passes) {
    writer.putAll(entries("quiet", quiet));
    writer.put("warm", "x");
    makeNear(reader, "warm");

    long hits = 0;
    var history = new StringBuilder();
    for (int pass = 0; pass < passes; pass++) {
      long before = reader.metrics().nearHits();
      for (int first = 0; first < quiet; first += page) {
        long due = System.nanoTime() + STEP.toNanos();
        Map<String, String> changes = new HashMap<>(entries("busy", busy));
        String value = pass + " " + first;
        changes.replaceAll((key, old) -> value);
        writer.putAll(changes);
        assertThat(reader.getAll(changes.keySet())).isEqualTo(changes);
        assertThat(reader.getAll(quietKeys(first, page))).hasSize(page);
        LockSupport.parkNanos(due - System.nanoTime());
      }
      hits = reader.metrics().nearHits() - before;
      history.append(' ').append(hits);
    }

    assertThat(hits).as("hits in each pass:%s", history).isGreaterThan(quiet / 2);
  }

  private static Set<String> quietKeys(int first, int count) {
    return IntStream.range(first, first + count)
        .mapToObj(i -> "quiet" + i)
        .collect(Collectors.toSet());
  }
}
