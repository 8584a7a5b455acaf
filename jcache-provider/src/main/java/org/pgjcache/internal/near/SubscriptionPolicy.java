package org.pgjcache.internal.near;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import org.pgjcache.internal.base.Counts;
import org.pgjcache.internal.base.Deadline;

/**
 * Decides when a node leaves a cache: once it is idle, or if its miss filter, which must hear of
 * every write, does not earn what that costs the writers. Only the feed's thread reviews.
 */
final class SubscriptionPolicy {
  private static final Duration WINDOW = Duration.ofSeconds(1);

  /** Below this many writes a window, acknowledging them burdens nobody. */
  private static final long BUSY = 100;

  /**
   * Waiting for an acknowledgement costs a writer about as much as this many reads of the table.
   */
  private static final long HITS_PER_WRITE = 2;

  private static final Duration FIRST_ABSENCE = Duration.ofSeconds(2);
  private static final Duration LONGEST_ABSENCE = Duration.ofSeconds(30);

  private final Counts counts;
  private final Duration idleTimeout;
  private Deadline window = new Deadline(WINDOW);
  private Deadline idleness;
  private Duration nextAbsence = FIRST_ABSENCE;
  private volatile Deadline absence = new Deadline(Duration.ZERO);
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

  void noteRemoteWrite() {
    writes++;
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
      if (writes >= BUSY && hits() - hitsBefore < HITS_PER_WRITE * writes) {
        absence = new Deadline(nextAbsence);
        nextAbsence = Collections.min(List.of(nextAbsence.multipliedBy(2), LONGEST_ABSENCE));
        return false;
      }
      nextAbsence = FIRST_ABSENCE;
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
