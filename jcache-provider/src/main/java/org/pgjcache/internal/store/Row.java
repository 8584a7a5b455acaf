package org.pgjcache.internal.store;

import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.Key;

/**
 * A row as it was read.
 *
 * @param value null in a row that only holds a claim or a fence; {@link #TOO_LARGE} if over the
 *     read limit
 * @param remainingMicros the time it had left when the statement began, which is not positive if it
 *     has expired
 */
@SuppressWarnings("ArrayRecordComponent")
public record Row(Key key, byte @Nullable [] value, long remainingMicros, long fence) {
  public static final long ETERNAL = Long.MAX_VALUE;

  /** Stands, by identity, for a value that was not fetched. */
  @SuppressWarnings("MutablePublicArray")
  public static final byte[] TOO_LARGE = new byte[0];

  /** Returns whether this is a region's mark: a fence that stays, with no value. */
  public boolean isMark() {
    return value == null && fence != 0 && remainingMicros == ETERNAL;
  }

  public boolean isLive() {
    return value != null && remainingMicros > 0;
  }
}
