package org.pgjcache.internal.near;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import org.pgjcache.internal.base.Counts;
import org.pgjcache.internal.base.Deadline;

/**
 * Decides when a node leaves a cache altogether: once it is idle, or when what it keeps goes on
 * answering too few reads for the writes that wait for it. A few busy keys cannot cause that
 * without a miss filter, as {@link HoldingPolicy} gives those up at once. Only the feed's thread
 * reviews.
 */
final class SubscriptionPolicy {
  private static final Duration WINDOW = Duration.ofMillis(500);

  /**
   * What the node hears of: below how many writes a window that is no burden, and what each costs
   * in reads.
   */
  enum Hearing {
    HELD_KEYS(10, HoldingPolicy.WRITE_WHEN_BUSY),
    ALL_KEYS(50, HoldingPolicy.WRITE_WHEN_CALM);

    final int busy;
    final int cost;

    Hearing(int busy, int cost) {
      this.busy = busy;
      this.cost = cost;
    }
  }

  /** It takes this many busy windows to leave, with none in between in which the copies paid. */
  private static final int LOSING_WINDOWS = 3;

  /** Copies that save less than one read in this many have not paid. */
  private static final int NEGLIGIBLE = 8;

  private static final Duration FIRST_ABSENCE = Duration.ofSeconds(2);
  private static final Duration LONGEST_ABSENCE = Duration.ofSeconds(30);

  private final Hearing hearing;
  private final Counts counts;
  private final Duration idleTimeout;

  private Deadline window = new Deadline(WINDOW);
  private Deadline idleness;
  private Duration nextAbsence = FIRST_ABSENCE;
  private volatile Deadline absence = new Deadline(Duration.ZERO);
  private int losses;
  private long writes;
  private long hitsBefore;
  private long tableReadsBefore;
  private long readsBefore;

  SubscriptionPolicy(Hearing hearing, Counts counts, Duration idleTimeout) {
    this.hearing = hearing;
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
    long reads = hits() + tableReads();
    if (reads != readsBefore) {
      readsBefore = reads;
      idleness = new Deadline(idleTimeout);
    }
    if (window.hasPassed()) {
      long hits = hits() - hitsBefore;
      long tableReads = tableReads() - tableReadsBefore;
      long gain = hits - hearing.cost * writes;
      if (gain > tableReads / NEGLIGIBLE) {
        losses = 0;
        nextAbsence = FIRST_ABSENCE;
      } else if (gain <= 0
          && (hits < tableReads || hearing == Hearing.ALL_KEYS)
          && writes >= hearing.busy
          && ++losses >= LOSING_WINDOWS) {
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
    tableReadsBefore = tableReads();
  }

  private long tableReads() {
    return counts.tableHits() + counts.tableMisses();
  }

  private long hits() {
    return counts.nearHits() + counts.filterHits();
  }
}
