package org.pgjcache.internal.near;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import org.pgjcache.internal.base.Counts;
import org.pgjcache.internal.base.Deadline;

/**
 * Decides when a node leaves a cache altogether: once it is idle, or when all its copies together
 * keep answering too few reads for the writes that wait for it. A few busy keys cannot cause that,
 * as {@link HoldingPolicy} gives those up at once. Only the feed's thread reviews.
 */
final class SubscriptionPolicy {
  private static final Duration WINDOW = Duration.ofMillis(500);

  /** Below this many writes a window, acknowledging them burdens nobody. */
  private static final long BUSY = 10;

  /** It takes this many busy windows to leave, with none in between in which the copies paid. */
  private static final int LOSING_WINDOWS = 3;

  private static final Duration FIRST_ABSENCE = Duration.ofSeconds(2);
  private static final Duration LONGEST_ABSENCE = Duration.ofSeconds(30);

  private final Counts counts;
  private final Duration idleTimeout;

  private Deadline window = new Deadline(WINDOW);
  private Deadline idleness;
  private Duration nextAbsence = FIRST_ABSENCE;
  private volatile Deadline absence = new Deadline(Duration.ZERO);
  private int losses;
  private long writes;
  private long hitsBefore;
  private long readsBefore;

  SubscriptionPolicy(Counts counts, Duration idleTimeout) {
    this.counts = counts;
    this.idleTimeout = idleTimeout;
    this.idleness = new Deadline(idleTimeout);
  }

  void begin() {
    idleness = new Deadline(idleTimeout);
    openWindow();
  }

  void noteRemoteWrites(long count) {
    writes += count;
  }

  boolean allowsJoining() {
    return absence.hasPassed();
  }

  boolean isWorthIt() {
    long reads = hits() + counts.tableHits() + counts.tableMisses();
    if (reads != readsBefore) {
      readsBefore = reads;
      idleness = new Deadline(idleTimeout);
    }
    if (window.hasPassed()) {
      if (hits() - hitsBefore > HoldingPolicy.WRITE * writes) {
        losses = 0;
        nextAbsence = FIRST_ABSENCE;
      } else if (writes >= BUSY && ++losses >= LOSING_WINDOWS) {
        absence = new Deadline(nextAbsence);
        nextAbsence = Collections.min(List.of(nextAbsence.multipliedBy(2), LONGEST_ABSENCE));
        return false;
      }
      openWindow();
    }
    return !idleness.hasPassed();
  }

  private void openWindow() {
    window = new Deadline(WINDOW);
    writes = 0;
    hitsBefore = hits();
  }

  private long hits() {
    return counts.nearHits() + counts.filterHits();
  }
}
