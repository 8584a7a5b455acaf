package org.pgjcache.internal.feed;

import org.pgjcache.internal.store.feed.Notification;

/** What keeps local copies of a namespace. The feed's thread calls it, so no method may block. */
public interface CopyKeeper {
  /**
   * From now until {@link #stop}, every change to a key that this incarnation holds will be
   * reported.
   */
  void start(Lease lease, long incarnation);

  /** Every copy must be out of reach before this returns. */
  void stop();

  void changed(Notification notification);

  /**
   * Called a few times a second while started; returns whether the copies are still worth their
   * cost.
   */
  boolean isWorthKeeping();
}
