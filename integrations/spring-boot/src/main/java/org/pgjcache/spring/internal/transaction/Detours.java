package org.pgjcache.spring.internal.transaction;

import java.util.concurrent.atomic.AtomicLong;

/**
 * Tells whether a stretch of this thread's work rolled a transaction back, or stepped outside the
 * one that it began in. What that work returns is then not what the caller's transaction would see.
 */
public final class Detours {
  private static final ThreadLocal<Counts> COUNTS = ThreadLocal.withInitial(Counts::new);

  /** Nothing ties a reactive transaction to a thread, so any rollback counts for all work. */
  private static final AtomicLong REACTIVE_ROLLBACKS = new AtomicLong();

  private static final class Counts {
    long rollbacks;
    long suspensions;
  }

  private final Counts counts = COUNTS.get();
  private final long rollbacksBefore = counts.rollbacks;
  private final long suspensionsBefore = counts.suspensions;

  private final long reactiveBefore = REACTIVE_ROLLBACKS.get();

  /** Begins to watch this thread, which alone may ask about its own transactions. */
  public Detours() {}

  /** Returns whether the work may have read or made changes that were undone. */
  public boolean rolledBack() {
    return counts.rollbacks != rollbacksBefore || rolledBackReactively();
  }

  /** Returns the same of reactive transactions, to any thread. */
  public boolean rolledBackReactively() {
    return REACTIVE_ROLLBACKS.get() != reactiveBefore;
  }

  static void noteReactiveRollback() {
    REACTIVE_ROLLBACKS.incrementAndGet();
  }

  /** Returns whether the work may have read or written past the caller's transaction. */
  public boolean suspended() {
    return counts.suspensions != suspensionsBefore;
  }

  static void noteRollback() {
    COUNTS.get().rollbacks++;
  }

  static void noteSuspension() {
    COUNTS.get().suspensions++;
  }
}
