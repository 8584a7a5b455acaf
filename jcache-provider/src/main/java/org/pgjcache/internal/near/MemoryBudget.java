package org.pgjcache.internal.near;

import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.config.HeapLimit;

/**
 * The heap that near caches may take together, whether they belong to one node or to several.
 *
 * <p>No cache has a quota. Whoever takes the total over the limit evicts, from any cache, copies
 * that have not been read lately. Giving room back never waits for that, so the feed's thread may
 * do it.
 */
public final class MemoryBudget implements HeapLimit {
  private final long limit;
  private final AtomicLong used = new AtomicLong();
  private final AtomicLong reserved = new AtomicLong();
  private final ClockHand hand = new ClockHand();
  private final ReentrantLock evicting = new ReentrantLock();

  private MemoryBudget(long limit) {
    this.limit = limit;
  }

  /** Returns a new budget of this size, or the limit itself if it is a budget to be shared. */
  public static MemoryBudget of(HeapLimit limit) {
    return limit instanceof MemoryBudget shared ? shared : new MemoryBudget(limit.bytes());
  }

  @Override
  public long bytes() {
    return limit;
  }

  public long used() {
    return used.get();
  }

  @Override
  public String toString() {
    return Long.toString(limit);
  }

  /** One holder's part of the budget. Once closed, it counts for nothing. */
  final class Room {
    private final Runnable onClose;
    private long bytes;
    private boolean closed;

    private Room(Runnable onClose) {
      this.onClose = onClose;
    }

    synchronized void add(long more) {
      if (!closed) {
        bytes += more;
        used.addAndGet(more);
      }
    }

    synchronized long bytes() {
      return bytes;
    }

    synchronized void close() {
      if (!closed) {
        add(-bytes);
        closed = true;
        onClose.run();
      }
    }
  }

  /** Opens room for something that goes away along with copies. */
  Room open() {
    return new Room(() -> {});
  }

  /** Opens room for copies, which may be evicted until it is closed. */
  Room open(ClockHand.Source copies) {
    return new Room(hand.add(copies));
  }

  /**
   * Takes room for something that cannot be evicted, or returns null. Such things get at most half
   * of the budget, so that they never leave copies with nothing.
   */
  @Nullable Room reserve(long bytes) {
    long most = limit / 2;
    if (reserved.getAndUpdate(sum -> sum + bytes <= most ? sum + bytes : sum) + bytes > most) {
      return null;
    }
    var room = new Room(() -> reserved.addAndGet(-bytes));
    room.add(bytes);
    evictExcess();
    return room;
  }

  /** Evicts until the total is within the limit. The caller must hold no lock of a map. */
  void evictExcess() {
    if (used.get() <= limit) {
      return;
    }
    // Waiting here is what keeps many threads from adding faster than one evicts.
    evicting.lock();
    try {
      while (used.get() > limit) {
        Copy victim = hand.nextVictim();
        if (victim == null) {
          return;
        }
        victim.evict();
      }
    } finally {
      evicting.unlock();
    }
  }
}
