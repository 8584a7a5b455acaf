package org.pgjcache.internal.feed;

import java.time.Duration;

/**
 * The time until which this node may serve local copies. It counts from when a heartbeat was sent,
 * and is granted when that heartbeat comes back, behind every earlier notification. Once lapsed it
 * stays lapsed.
 */
public final class Lease {
  private final long length;
  private volatile long deadline;

  Lease(Duration length, long heartbeatSentNanos) {
    // Writers time the lease on other clocks; the margin covers the drift.
    this.length = length.toNanos() / 100 * 98;
    this.deadline = heartbeatSentNanos + this.length;
  }

  public boolean holdsAt(long nanos) {
    return nanos - deadline < 0;
  }

  void extend(long heartbeatSentNanos) {
    if (holdsAt(System.nanoTime())) {
      deadline = heartbeatSentNanos + length;
    }
  }
}
