package org.pgjcache.internal.near;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import org.pgjcache.internal.base.Counts;
import org.pgjcache.internal.base.Deadline;

/**
 * Decides when a node leaves a cache altogether: once it is idle, or when what it keeps saves next
 * to nothing while other nodes are busy writing. That spares them the look for holdings, or with a
 * miss filter a notification of every write. Without a filter, the writes must outweigh all the
 * cache's reads; short of that, {@link HoldingPolicy} gives busy keys up one by one. Only the
 * feed's thread reviews.
 */
final class SubscriptionPolicy {
  /** Just under the time between two reviews, so that each of those ends one. */
  private static final Duration WINDOW = Duration.ofMillis(200);

  /** Fewer writes than this in a window make a miss filter no burden. */
  private static final int BUSY = 25;

  /** It takes this many busy windows to leave, with none in between in which the copies paid. */
  private static final int LOSING_WINDOWS = 3;

  /** Copies that save less than one read in this many have not paid. */
  private static final int NEGLIGIBLE = 8;

  private static final Duration FIRST_ABSENCE = Duration.ofSeconds(2);
  private static final Duration LONGEST_ABSENCE = Duration.ofSeconds(30);

  private final HoldingPolicy holdings;
  private final Counts counts;
  private final Duration idleTimeout;

  private Deadline window = new Deadline(WINDOW);
  private Deadline idleness;
  private Duration nextAbsence = FIRST_ABSENCE;
  private volatile Deadline absence = new Deadline(Duration.ZERO);
  private int losses;
  private long writes;
  private long chargedBefore;
  private long hitsBefore;
  private long tableReadsBefore;
  private long readsBefore;

  SubscriptionPolicy(HoldingPolicy holdings, Counts counts, Duration idleTimeout) {
    this.holdings = holdings;
    this.counts = counts;
    this.idleTimeout = idleTimeout;
    this.idleness = new Deadline(idleTimeout);
  }

  void begin() {
    idleness = new Deadline(idleTimeout);
    openWindow();
  }

  /** Notes a write that this node has heard of for its miss filter. */
  void noteFilteredWrite() {
    writes++;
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
      boolean outweighed = holdings.isOutweighed();
      long gain =
          hits
              - HoldingPolicy.WRITE_WHEN_CALM * writes
              - (outweighed ? holdings.charged() - chargedBefore : 0);
      if (gain > tableReads / NEGLIGIBLE) {
        losses = 0;
        nextAbsence = FIRST_ABSENCE;
      } else if ((outweighed || (gain <= 0 && writes >= BUSY)) && ++losses >= LOSING_WINDOWS) {
        absence = new Deadline(nextAbsence);
        nextAbsence = Collections.min(List.of(nextAbsence.multipliedBy(4), LONGEST_ABSENCE));
        return false;
      }
      openWindow();
    }
    return !idleness.hasPassed();
  }

  private void openWindow() {
    window = new Deadline(WINDOW);
    writes = 0;
    chargedBefore = holdings.charged();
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
