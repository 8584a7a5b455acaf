package org.pgjcache.internal.near;

import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLongArray;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.feed.CopyKeeper;
import org.pgjcache.internal.feed.Lease;
import org.pgjcache.internal.store.entry.Tags;
import org.pgjcache.internal.store.feed.Notification;

/**
 * When this node last heard of each tag's invalidation. A tagged copy counts only if it was asked
 * for after that, so an invalidation touches no copy. Tags that share a slot cost each other reads
 * of the table.
 */
public final class HeardTags implements CopyKeeper {
  private static final int SLOTS = 1 << 14;

  private record Hearing(Lease lease, AtomicLongArray times) {}

  private final Runnable subscribe;
  private final Duration idleTimeout;
  private volatile @Nullable Hearing current;
  private volatile boolean used;
  private volatile Deadline idleness = new Deadline(Duration.ZERO);

  /** What a tagged copy has to pass. */
  final class Check {
    private final int[] slots;
    private final long asked;

    private Check(Tags tags, long asked) {
      this.slots = tags.marks().stream().mapToInt(mark -> slot(mark.hash())).toArray();
      this.asked = asked;
    }

    boolean passesAt(long nanos) {
      Hearing hearing = current;
      if (hearing == null || !hearing.lease().holdsAt(nanos)) {
        return false;
      }
      for (int slot : slots) {
        if (asked - hearing.times().get(slot) <= 0) {
          return false;
        }
      }
      return true;
    }

    void noteRead() {
      noteUse();
    }

    int weight() {
      return 48 + 4 * slots.length;
    }
  }

  /**
   * Takes what has every invalidation reported here. It is run only once a tagged entry is read.
   */
  public HeardTags(Runnable subscribe, Duration idleTimeout) {
    this.subscribe = subscribe;
    this.idleTimeout = idleTimeout;
  }

  Check checkFor(Tags tags, long askedNanos) {
    noteUse();
    if (current == null) {
      subscribe.run();
    }
    return new Check(tags, askedNanos);
  }

  @Override
  public void start(Lease lease, long incarnation) {
    var times = new long[SLOTS];
    Arrays.fill(times, System.nanoTime());
    current = new Hearing(lease, new AtomicLongArray(times));
  }

  @Override
  public void stop() {
    current = null;
  }

  @Override
  public void changed(Notification notification) {
    Hearing hearing = current;
    for (int i = 0; hearing != null && i < notification.hashes().length; i++) {
      hearing.times().set(slot(notification.hashes()[i]), System.nanoTime());
    }
  }

  @Override
  public boolean isWorthKeeping() {
    if (used) {
      used = false;
      idleness = new Deadline(idleTimeout);
    }
    return !idleness.hasPassed();
  }

  private void noteUse() {
    if (!used) {
      used = true;
    }
  }

  private static int slot(long hash) {
    return (int) hash & (SLOTS - 1);
  }
}
