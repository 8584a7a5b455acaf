package org.pgjcache.internal.store.sharing;

/**
 * How many statements a {@link Coalescer} runs at once, each in a lane of its own. Next to the
 * server, one at a time makes the largest batches and does the least work. Across a network, a call
 * that waited for the statement in flight would lose more than sharing saves, so there are more
 * lanes the longer the way.
 */
final class InFlightLimit {
  /** A call waits no longer than about this for a lane. */
  private static final long NANOS_A_LANE = 300_000;

  /** With the spare ones, still fewer than the connections of a default pool. */
  private static final int MOST = 6;

  /**
   * The quickest recent statement, which tells distance from load. It creeps up, doubling in about
   * 3,000 statements, in case the server has moved. Racing updates may lose a sample.
   */
  private volatile long quickest = NANOS_A_LANE * MOST;

  int count() {
    return (int) Math.min(MOST, 1 + quickest / NANOS_A_LANE);
  }

  void noteStatement(long nanos) {
    long known = quickest;
    quickest = Math.min(nanos, known + known / 4096 + 1);
  }
}
