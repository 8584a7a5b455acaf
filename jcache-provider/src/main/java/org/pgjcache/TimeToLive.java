package org.pgjcache;

import java.time.Duration;

/** How long an entry has left; see {@link PgCache#ttl}. */
public sealed interface TimeToLive {
  /** There is no entry. */
  record Absent() implements TimeToLive {}

  /** The entry does not expire. */
  record Eternal() implements TimeToLive {}

  /**
   * The entry expires.
   *
   * @param duration the time until it does
   */
  record Remaining(Duration duration) implements TimeToLive {}
}
