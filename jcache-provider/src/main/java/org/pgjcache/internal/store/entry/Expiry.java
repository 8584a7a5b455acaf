package org.pgjcache.internal.store.entry;

import static java.util.concurrent.TimeUnit.MICROSECONDS;

import java.time.Duration;
import java.time.Instant;

/** When a write makes an entry expire. */
public sealed interface Expiry {
  Expiry KEEP = new Keep();
  Expiry NEVER = new Never();

  /** Beyond this an expiry is as good as none, and timestamps would overflow. */
  Duration FARTHEST = Duration.ofDays(365L * 200);

  /** As before the write. */
  record Keep() implements Expiry {}

  /** Not at all. */
  record Never() implements Expiry {}

  /** After a time. */
  record After(Duration timeToLive) implements Expiry {}

  /** At a moment, by the database's clock. */
  record At(long epochMicros) implements Expiry {}

  static Expiry after(Duration timeToLive) {
    if (timeToLive.isNegative()) {
      throw new IllegalArgumentException("A time to live cannot be negative: " + timeToLive);
    }
    return timeToLive.compareTo(FARTHEST) > 0 ? NEVER : new After(timeToLive);
  }

  static Expiry at(Instant moment) {
    Duration sinceEpoch = Duration.ofSeconds(moment.getEpochSecond(), moment.getNano());
    return sinceEpoch.compareTo(FARTHEST) > 0
        ? NEVER
        : new At(Math.max(1, MICROSECONDS.convert(sinceEpoch)));
  }
}
