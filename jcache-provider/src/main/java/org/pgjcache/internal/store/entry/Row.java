package org.pgjcache.internal.store.entry;

import java.time.Duration;
import java.time.temporal.ChronoUnit;
import org.jspecify.annotations.Nullable;
import org.pgjcache.TimeToLive;
import org.pgjcache.internal.codec.key.Key;

/**
 * A row as it was read.
 *
 * @param value null in a row that only holds a claim or a fence; {@link #TOO_LARGE} if over the
 *     read limit
 * @param remainingMicros the time it had left when the statement began, which is not positive if it
 *     has expired
 * @param ageMicros how long before that it was last stored
 * @param version differs, with few exceptions, from that of the key's other writes
 */
@SuppressWarnings("ArrayRecordComponent")
public record Row(
    Key key,
    byte @Nullable [] value,
    long remainingMicros,
    long fence,
    long ageMicros,
    int version,
    Tags tags) {
  public static final long ETERNAL = Long.MAX_VALUE;

  /** Stands, by identity, for a value that was not fetched. */
  @SuppressWarnings("MutablePublicArray")
  public static final byte[] TOO_LARGE = new byte[0];

  @SuppressWarnings("ReferenceEquality")
  boolean isTooLarge() {
    return value == TOO_LARGE;
  }

  public boolean isLive() {
    return value != null && remainingMicros > 0;
  }

  public TimeToLive timeToLive() {
    return remainingMicros == ETERNAL
        ? new TimeToLive.Eternal()
        : new TimeToLive.Remaining(Duration.of(remainingMicros, ChronoUnit.MICROS));
  }
}
