package org.pgjcache;

/**
 * Who deletes the rows of expired entries, which are invisible either way: {@code
 * pgjcache.clean-up}.
 */
public enum CleanUpMode {
  /** A background sweeper, in small batches. The default. */
  BACKGROUND,
  /** The read that finds one. */
  ON_READ,
  /** Only {@link PgCache#cleanUp()}. */
  MANUAL
}
