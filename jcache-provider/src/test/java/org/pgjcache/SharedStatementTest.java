package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.testkit.Waiting.eventually;

import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** Writes that share a statement, even for one key, come out as if each had been made alone. */
class SharedStatementTest extends DatabaseTest {
  private static final int THREADS = 24;
  private static final int ROUNDS = 30;

  private final PgCache<String, Object> cache = cache();

  @Test
  void ofRemovesOfOneKeyJustOneSucceeds() {
    repeatedly(
        () -> {
          cache.put("k", "v");
          assertThat(inParallel(THREADS, thread -> cache.remove("k"))).containsOnlyOnce(true);
        });
  }

  @Test
  void incrementsOfOneKeyEachGetASumOfTheirOwnAndLeaveTheLast() {
    cache.put("k", 0L);
    makeNear(cache, "k");
    repeatedly(
        () -> {
          long before = (Long) cache.get("k");
          assertThat(inParallel(THREADS, thread -> cache.increment("k", 1)))
              .containsExactlyInAnyOrderElementsOf(
                  LongStream.rangeClosed(before + 1, before + THREADS).boxed().toList());
          assertThat(cache.get("k")).isEqualTo(before + THREADS);
        });
  }

  @Test
  void ofConditionalPutsOfOneKeyJustOneSucceeds() {
    repeatedly(
        () -> {
          cache.remove("k");
          List<Boolean> stored = inParallel(THREADS, thread -> cache.putIfAbsent("k", thread));
          assertThat(stored).containsOnlyOnce(true);
          assertThat(cache.get("k")).isEqualTo(stored.indexOf(true));
        });
  }

  @Test
  void putsOfOneKeyLeaveTheCopyThatTheTableHas() {
    cache.put("k", -1);
    makeNear(cache, "k");
    repeatedly(
        () -> {
          inParallel(
              THREADS,
              thread -> {
                cache.put("k", thread);
                return true;
              });
          assertThat(cache.get("k")).isEqualTo(cache.getEntry("k").value());
        });
  }

  @Test
  void anotherNodesListenerHearsOfEachPut() {
    Recorder<String, Object> recorder = Recorder.synchronous(this.<String, Object>cache());
    for (int round = 0; round < 5; round++) {
      inParallel(
          THREADS,
          thread -> {
            cache.put("k" + thread % 3, thread);
            return true;
          });
    }
    eventually(() -> assertThat(recorder.events()).hasSize(5 * THREADS));
  }

  /** Which calls meet in a statement is up to the scheduler, so it gets many chances. */
  private static void repeatedly(Runnable round) {
    for (int i = 0; i < ROUNDS; i++) {
      round.run();
    }
  }
}
