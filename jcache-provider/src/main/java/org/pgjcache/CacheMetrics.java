package org.pgjcache;

import java.time.Duration;

/**
 * One node's running totals for one cache. They are always kept, whether or not JCache's statistics
 * are on.
 */
public interface CacheMetrics {
  /** Returns the reads that a local copy answered. */
  long nearHits();

  /** Returns the reads of absent keys that the miss filter answered. */
  long filterHits();

  /** Returns the reads that found their entry in the table. */
  long tableHits();

  /** Returns the reads that went to the table and found no entry. */
  long tableMisses();

  /** Returns the entries that this node removed to keep the cache within its size bound. */
  long evictions();

  /** Returns how often a stored value could not be decoded, and was taken as absent. */
  long decodeFailures();

  /** Returns how often an outage was passed off as a miss, under {@link ErrorMode#MISS}. */
  long outageMisses();

  /** Returns the events that listeners here have lost. A gap of unknown length counts as one. */
  long lostEvents();

  /** Returns about how much heap the local copies hold, with the decoded values that they share. */
  long nearBytes();

  /** Returns the calls to loaders. */
  Timing loads();

  /** Returns the statements that wrote to the table. */
  Timing stores();

  /** Returns the waits for other nodes to acknowledge a write. */
  Timing acknowledgements();

  /** How often something happened, and how long it took in all. */
  interface Timing {
    /** Returns the number of times. */
    long count();

    /** Returns their total duration. */
    Duration total();
  }
}
