package org.pgjcache.spring.internal.transaction;

import org.jspecify.annotations.Nullable;

/** Someone further up this thread's stack who must act around the commits made below. */
public interface CommitWatcher {
  /**
   * Is called before a transaction that may have written commits. If it throws, that rolls back.
   */
  void beforeCommit(Scope transaction);

  /** Returns whether it has locked anything for a commit. */
  boolean holdsLocks();

  /** Is called when such a commit throws, though it has succeeded or yet may. */
  void resultLost(Ending ending);

  /** Each thread's innermost watcher. */
  final class Current {
    private static final ThreadLocal<@Nullable CommitWatcher> WATCHER = new ThreadLocal<>();

    private Current() {}

    public static @Nullable CommitWatcher get() {
      return WATCHER.get();
    }

    public static void set(@Nullable CommitWatcher watcher) {
      WATCHER.set(watcher);
    }
  }
}
