package org.pgjcache.internal.region;

import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.store.entry.FenceWriter;

/**
 * A writer's lock on an entry, a mark or the whole region. It lapses {@code pgjcache.lock-timeout}
 * after it is taken. One thread uses it at a time.
 */
public final class RegionLock {
  /** What a row stands for. */
  enum Target {
    ENTRY,
    MARK
  }

  final Key key;
  final Target target;

  /** Zero until it is taken. Unlocking it then only moves the fence. */
  long holder;

  /** If not zero, it leaves a value only if the entry has been left alone since this time. */
  long knownSince;

  RegionLock(Key key, Target target) {
    this.key = key;
    this.target = target;
  }

  /** Returns whether this is the lock of that entry alone. */
  public boolean isOn(RegionKey entry) {
    return target == Target.ENTRY && key.equals(entry.stored);
  }

  public boolean isOnMark() {
    return target == Target.MARK;
  }

  public boolean isTaken() {
    return holder != 0;
  }

  /** Returns whether over half of its time has passed at this time, given when it was asked for. */
  public boolean isHalfSpent(long askedAt, long now) {
    return isTaken() && now - askedAt > FenceWriter.lapseOf(holder) - now;
  }
}
