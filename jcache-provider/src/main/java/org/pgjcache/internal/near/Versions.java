package org.pgjcache.internal.near;

import java.util.concurrent.atomic.AtomicLongArray;

/**
 * Numbers that move whenever a key changes. The keys of all of a node's caches share a fixed set of
 * them, so one may also move for another key's change, which only costs a copy.
 */
final class Versions {
  private static final int STRIPES = 1 << 13;

  private final AtomicLongArray stripes = new AtomicLongArray(STRIPES);

  long get(long hash) {
    return stripes.get(stripe(hash));
  }

  /** Moves the version, and returns what it was. */
  long advance(long hash) {
    return stripes.getAndIncrement(stripe(hash));
  }

  private static int stripe(long hash) {
    return (int) hash & (STRIPES - 1);
  }
}
