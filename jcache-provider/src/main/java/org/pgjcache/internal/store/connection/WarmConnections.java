package org.pgjcache.internal.store.connection;

import java.sql.Connection;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Deadline;

/**
 * Connections that have just been used, and are lent again before they go back to their pool.
 *
 * <p>A pool gives each thread the connection that it had last, so busy threads keep all the
 * server's processes in turn, and each finds the processor's caches cold. Lending the one that came
 * back last leaves the work to as few processes as it needs.
 */
final class WarmConnections {
  /** Well within the time for which the pool itself would lend a connection without testing it. */
  static final Duration LONGEST_OUT = Duration.ofMillis(100);

  /** A connection while it is out of the pool. */
  record Out(Connection connection, Deadline due, int generation) {}

  private final Deque<Out> idle;
  private int generation;

  /** Callers that have found none here, and may be waiting for the pool. */
  private int asking;

  /**
   * It allocates its room now, so that a shortage of heap cannot leave a connection in two places.
   */
  WarmConnections(int most) {
    idle = new ArrayDeque<>(most);
  }

  /** If this returns null, the caller must ask the pool, and then call {@link #stopAsking}. */
  synchronized @Nullable Out takeOrAsk() {
    Out last = idle.peekFirst();
    if (last != null && isCurrent(last)) {
      return idle.pollFirst();
    }
    asking++;
    return null;
  }

  synchronized void stopAsking() {
    asking--;
  }

  /** Returns what is known of a connection that the pool has just lent. */
  synchronized Out taken(Connection connection) {
    return new Out(connection, new Deadline(LONGEST_OUT), generation);
  }

  /** Returns false if the connection must go back to the pool instead. */
  synchronized boolean keep(Out out) {
    return asking == 0 && isCurrent(out) && idle.offerFirst(out);
  }

  /** Returns a connection for the pool to have back, or null if there is none. */
  synchronized @Nullable Out takeAny() {
    return idle.pollLast();
  }

  /** Keeps none of the connections that are out now. */
  synchronized void distrust() {
    generation++;
  }

  synchronized int size() {
    return idle.size();
  }

  private boolean isCurrent(Out out) {
    return out.generation() == generation && !out.due().hasPassed();
  }
}
