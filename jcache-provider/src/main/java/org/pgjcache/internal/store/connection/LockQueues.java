package org.pgjcache.internal.store.connection;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Deadline;

/**
 * Keeps the calls that wait for other transactions' locks off the connections. One call for each
 * row keeps trying while the others wait in memory, and all that try again share a small part of
 * the pool, cache by cache in turn.
 */
final class LockQueues {
  /** A row of the entry table. */
  record Row(String cache, Object key) {}

  /** For each row that is locked, whether the call that is trying has got through. */
  private final Map<Row, CompletableFuture<Boolean>> tries = new ConcurrentHashMap<>();

  private final Map<String, Semaphore> byCache = new ConcurrentHashMap<>();
  private final int share;
  private final Semaphore connections;

  LockQueues(int poolSize) {
    share = Math.max(1, poolSize / 3);
    connections = new Semaphore(share, true);
  }

  boolean hasQueue(@Nullable Row row) {
    return row != null && !tries.isEmpty() && tries.containsKey(row);
  }

  /** One call's place, from the first time that it has to wait. */
  final class Place {
    private final @Nullable Row row;
    private final Semaphore cachesTurn;
    private final CompletableFuture<Boolean> own = new CompletableFuture<>();
    private boolean first;
    private boolean admitted;

    Place(@Nullable Row row) {
      this.row = row;
      this.cachesTurn =
          byCache.computeIfAbsent(
              row == null ? "" : row.cache(), same -> new Semaphore(share, true));
    }

    boolean isBehind() {
      return !first && hasQueue(row);
    }

    /**
     * Waits to be the first for the row, or for the first to get through. Returns false if it gave
     * up.
     */
    boolean awaitTurn(Deadline deadline) {
      try {
        while (row != null && !first) {
          CompletableFuture<Boolean> ahead = tries.putIfAbsent(row, own);
          first = ahead == null;
          if (ahead != null && ahead.get(deadline.remainingNanos(), NANOSECONDS)) {
            break;
          }
        }
        return true;
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        return false;
      } catch (ExecutionException | TimeoutException e) {
        return false;
      }
    }

    /** Lets others have a try, and waits for the next. Returns false if it gave up. */
    boolean awaitRetry(Deadline deadline) {
      leaveConnection();
      if (!awaitTurn(deadline)) {
        return false;
      }
      if (row != null && !first) {
        return true;
      }
      deadline.pause();
      if (!deadline.hasPassed() && deadline.tryAcquire(cachesTurn, 1)) {
        admitted = deadline.tryAcquire(connections, 1);
        if (!admitted) {
          cachesTurn.release();
        }
      }
      return admitted;
    }

    /** Sends the others on their way. */
    void getThrough() {
      leaveQueue(Boolean.TRUE);
    }

    /** Has another call try instead, unless this one got through. */
    void leave() {
      leaveConnection();
      leaveQueue(Boolean.FALSE);
    }

    private void leaveQueue(Boolean through) {
      if (first) {
        tries.remove(row, own);
        own.complete(through);
      }
    }

    private void leaveConnection() {
      if (admitted) {
        admitted = false;
        connections.release();
        cachesTurn.release();
      }
    }
  }
}
