package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.Access.ABSENT;
import static org.pgjcache.Access.NEVER;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.Timeout;
import org.pgjcache.Access.Kind;
import org.pgjcache.HistoryCluster.Fault;

/**
 * Once a write has returned on any node, no node returns the older value: checked over all that
 * three JVMs did while their connections failed.
 *
 * <p>{@code -Dhistory.seed} repeats a run's calls and faults, though not their timing. {@code
 * -Dhistory.seconds} makes it longer.
 */
class HistoryTest {
  @Nested
  @TestInstance(TestInstance.Lifecycle.PER_CLASS)
  class ThreeJvms {
    private final long seed = Long.getLong("history.seed", new Random().nextLong());
    private final Duration duration = Duration.ofSeconds(Long.getLong("history.seconds", 4));

    @AutoClose private HistoryCluster cluster;

    @BeforeAll
    void startJvms() throws IOException {
      cluster = new HistoryCluster();
    }

    @Test
    @Timeout(value = 1, unit = TimeUnit.DAYS) // each wait has its own bound
    void noReadIsStaleWhileFeedsAndPoolsFail() {
      try {
        List<Access> history = record("strong", this::inflictEveryFault);
        List<String> violations = History.violations(history);
        System.out.printf("seed %d, %d accesses%n", seed, history.size());
        assertThat(violations.stream().limit(5))
            .as("of %d violations", violations.size())
            .isEmpty();
        assertThat(history)
            .as("most writes return, as only those outdate anything")
            .filteredOn(access -> access.end() == NEVER)
            .hasSizeLessThan(history.size() / 100);
      } catch (IOException | RuntimeException | AssertionError e) {
        throw new AssertionError("With -Dhistory.seed=" + seed + ": " + e.getMessage(), e);
      }
    }

    @Test
    void staleReadsOfAnEventualNearCacheAreCaught() throws IOException {
      var history = new ArrayList<Access>();
      // On a busy machine, the victim's lease may end before it has read an outdated copy.
      for (int attempt = 0; attempt < 5 && History.violations(history).isEmpty(); attempt++) {
        history.addAll(
            record(
                HistoryCluster.EVENTUAL,
                random -> {
                  cluster.awaitMore("nearHits", 300);
                  cluster.inflict(Fault.BLACK_HOLED_FEED, 0);
                }));
      }

      assertThat(History.violations(history))
          .as("with -Dhistory.seed=%d", seed)
          .isNotEmpty()
          .allMatch(violation -> violation.startsWith("stale"));
    }

    private List<Access> record(String cache, Schedule schedule) throws IOException {
      var random = new Random(seed);
      var history = new ArrayList<Access>();
      cluster.start(cache, random);
      try {
        schedule.run(random);
      } finally {
        history.addAll(cluster.stop());
      }
      return history;
    }

    private void inflictEveryFault(Random random) throws IOException {
      awaitFullService();
      cluster.awaitEvictions();
      long start = System.nanoTime();
      do {
        var faults = new ArrayList<>(List.of(Fault.values()));
        Collections.shuffle(faults, random);
        for (Fault fault : faults) {
          cluster.inflict(fault, random.nextInt(HistoryCluster.NODES));
          awaitFullService();
        }
      } while (System.nanoTime() - start < duration.toNanos());
    }

    /** A fault proves nothing unless the nodes serve copies, and writers wait for them. */
    private void awaitFullService() {
      cluster.awaitMore("nearHits", 300);
      cluster.awaitMore("acknowledged", 5);
    }
  }

  @Nested
  class MadeUpHistories {
    @Test
    void valueIsStaleOnceALaterWriteHasReturned() {
      assertStale(write(1, 0, 1), write(2, 2, 3), read(1, 4, 5));
      assertStale(write(1, 0, 1), write(ABSENT, 2, 3), read(1, 4, 5));
    }

    @Test
    void absenceIsStaleOnceALaterPutHasReturned() {
      assertStale(write(1, 0, 1), read(ABSENT, 2, 3));
      assertStale(write(ABSENT, 0, 1), write(1, 2, 3), read(ABSENT, 4, 5), write(ABSENT, 6, 7));
    }

    @Test
    void slowWriteHidesNoQuickOneWithinIt() {
      assertStale(write(3, 0, 6), write(1, 1, 2), write(2, 3, 4), read(1, 7, 8));
      assertFine(write(ABSENT, 0, 6), write(ABSENT, 1, 2), write(2, 3, 4), read(ABSENT, 7, 8));
    }

    @Test
    void readThatOverlapsAWriteMayGiveEitherValue() {
      assertFine(write(1, 0, 1), write(2, 2, 7), read(2, 3, 4), read(1, 5, 8));
    }

    @Test
    void eitherOfTwoOverlappingWritesMayWin() {
      assertFine(write(1, 0, 2), write(2, 1, 3), read(1, 4, 5));
      assertFine(write(1, 0, 2), write(2, 1, 3), read(2, 4, 5));
    }

    @Test
    void writeThatThrewMayTakeEffectAtAnyLaterTimeOrNever() {
      assertFine(write(1, 0, NEVER), write(2, 2, 3), read(1, 4, 5));
      assertFine(write(1, 0, 1), write(2, 2, NEVER), read(1, 4, 5));
    }

    @Test
    void loadOutdatesNothingButCanBeOutdated() {
      var load = new Access(Kind.LOAD, 0, 1, 0, 1, "load");
      assertFine(load, read(ABSENT, 2, 3));
      assertStale(load, write(2, 2, 3), read(1, 4, 5));
    }

    @Test
    void valueMustHaveBeenWrittenToThatKeyByThen() {
      var elsewhere = new Access(Kind.WRITE, 1, 1, 0, 1, "put");
      assertThat(
              History.violations(List.of(elsewhere, read(1, 2, 3), read(2, 2, 3), write(2, 4, 5))))
          .hasSize(2)
          .allMatch(violation -> violation.startsWith("never written"));
    }
  }

  private interface Schedule {
    void run(Random random) throws IOException;
  }

  private static void assertStale(Access... history) {
    assertThat(History.violations(List.of(history))).singleElement().asString().startsWith("stale");
  }

  private static void assertFine(Access... history) {
    assertThat(History.violations(List.of(history))).isEmpty();
  }

  private static Access write(long value, long start, long end) {
    return new Access(Kind.WRITE, 0, value, start, end, "write");
  }

  private static Access read(long value, long start, long end) {
    return new Access(Kind.READ, 0, value, start, end, "read");
  }
}
