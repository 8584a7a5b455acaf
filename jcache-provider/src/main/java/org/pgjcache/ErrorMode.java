package org.pgjcache;

/**
 * What reads do while the database is unreachable: {@code pgjcache.on-error}. Writes always throw.
 */
public enum ErrorMode {
  /** They throw {@link CacheUnavailableException}. The default. */
  THROW,
  /** They miss at once, and loaders run without their values being stored. */
  MISS
}
