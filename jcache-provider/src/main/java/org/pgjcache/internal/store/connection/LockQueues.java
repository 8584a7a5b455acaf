package org.pgjcache.internal.store.connection;

import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.KeyLocks;

/**
 * Keeps the calls that wait for other transactions' locks off the connections. Those for one row
 * queue in memory behind the first, and all that try again share a small part of the pool.
 */
final class LockQueues {
  private final KeyLocks rows = new KeyLocks();
  private final Semaphore connections;

  LockQueues(int poolSize) {
    connections = new Semaphore(Math.max(1, poolSize / 3), true);
  }

  boolean hasQueue(@Nullable Object row) {
    return row != null && rows.isWanted(row);
  }

  /** One call's place, from the first time that it has to wait. */
  final class Place implements AutoCloseable {
    private final KeyLocks.Held turn = rows.none();
    private boolean admitted;

    /** Waits to be the first for the row, and returns false if the deadline passed. */
    boolean awaitTurn(@Nullable Object row, Deadline deadline) {
      return row == null || !turn.isEmpty() || turn.take(row, deadline);
    }

    /** Lets others have a try, and waits to be admitted to the next. */
    boolean awaitRetry(Deadline deadline) {
      leave();
      deadline.pause();
      admitted = !deadline.hasPassed() && deadline.tryAcquire(connections, 1);
      return admitted;
    }

    @Override
    public void close() {
      leave();
      turn.close();
    }

    private void leave() {
      if (admitted) {
        admitted = false;
        connections.release();
      }
    }
  }
}
