package org.pgjcache.internal.region;

import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.key.Key;

/**
 * The fences that this node met last, which spare it reads and offers that cannot succeed. Any of
 * them may be forgotten or out of date: that costs a statement or a miss, and never a stale value.
 */
final class KnownFences {
  /** A fence matters while its key is being written, and few are at once. */
  private static final int SLOTS = 256;

  private record Known(long hash, long fence) {}

  private final AtomicReferenceArray<@Nullable Known> slots = new AtomicReferenceArray<>(SLOTS);

  void note(Key key, long fence) {
    slots.set(slot(key), new Known(key.hash(), fence));
  }

  void forget(Key key) {
    slots.set(slot(key), null);
  }

  /** Returns whether the key is known to be closed to transactions that began at this time. */
  boolean bars(Key key, long began) {
    Known known = slots.get(slot(key));
    return known != null && known.hash() == key.hash() && known.fence() >= began;
  }

  private static int slot(Key key) {
    return (int) key.hash() & (SLOTS - 1);
  }
}
