package org.pgjcache.internal.near;

import java.util.concurrent.atomic.AtomicLongArray;
import org.jspecify.annotations.Nullable;

/**
 * What a node remembers of keys that it has read and does not hold. The keys of all its caches
 * share a fixed number of places, and one may push out another. Nothing but speed depends on this.
 */
final class Sightings {
  /** The version of a key that had no row. */
  static final int ABSENT = 0;

  /** The version of a key that this node has written since. */
  static final int OWN = 1;

  private static final int PLACES = 1 << 13;

  /** Each has 24 bits of the key's hash, 8 of credit and 32 of version. */
  private final AtomicLongArray places = new AtomicLongArray(PLACES);

  /** The version that a key had when it was last read, and what it has earned. */
  record Sighting(int version, int credit) {}

  @Nullable Sighting find(long hash) {
    long packed = places.getOpaque(place(hash));
    return packed >>> 40 == tag(hash) ? new Sighting((int) packed, (byte) (packed >>> 32)) : null;
  }

  /** A key in debt gives way only bit by bit, or a run of new keys would have it trusted again. */
  void note(long hash, int version, int credit) {
    long old = places.getOpaque(place(hash));
    byte owed = (byte) (old >>> 32);
    places.setOpaque(
        place(hash),
        old >>> 40 != tag(hash) && owed < 0 && credit >= 0
            ? pack(old >>> 40, (int) old, owed + 1)
            : pack(tag(hash), version, credit));
  }

  private static long pack(long tag, int version, int credit) {
    return tag << 40 | (credit & 0xFFL) << 32 | Integer.toUnsignedLong(version);
  }

  private static long tag(long hash) {
    return hash >>> 40 | 1;
  }

  private static int place(long hash) {
    return (int) hash & (PLACES - 1);
  }
}
