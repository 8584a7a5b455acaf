package org.pgjcache.internal.store.connection;

import static java.util.Objects.requireNonNull;

import java.sql.SQLException;
import java.util.concurrent.atomic.AtomicReference;

/**
 * A lower bound of the database's time that costs no round trip, whatever this machine's wall clock
 * says.
 */
public final class DatabaseClock {
  /** Clocks may run apart by one part in this many, which is as fast as NTP slews. */
  private static final long DRIFT = 2000;

  private static final int MOST_TRIES = 3;
  private static final long CLOSE_ENOUGH_MICROS = 300;

  private record Sample(long micros, long receivedNanos, long roundTripMicros) {
    long at(long nanos) {
      long elapsed = (nanos - receivedNanos) / 1000;
      return micros + elapsed - Math.abs(elapsed) / DRIFT;
    }
  }

  private final AtomicReference<Sample> best =
      new AtomicReference<>(new Sample(0, System.nanoTime(), 0));

  /** Returns microseconds since 1970 that the database's clock has reached. */
  public long lowerBound() {
    return lowerBoundAt(System.nanoTime());
  }

  /** Returns the same for a moment on this JVM's monotonic clock, which may be past. */
  public long lowerBoundAt(long nanos) {
    return requireNonNull(best.get()).at(nanos);
  }

  /** Returns how many microseconds the database's clock may be ahead of the bound. */
  public long uncertainty() {
    Sample sample = requireNonNull(best.get());
    return sample.roundTripMicros()
        + (System.nanoTime() - sample.receivedNanos()) / 1000 * 2 / DRIFT;
  }

  /** Takes in a time that the database read while answering a request sent at {@code sentNanos}. */
  public void observe(long micros, long sentNanos) {
    long now = System.nanoTime();
    best.updateAndGet(
        known -> {
          long bound = known.at(now);
          boolean steppedBack = bound > micros + (now - sentNanos) / 1000 + 1;
          return micros >= bound || steppedBack
              ? new Sample(micros, now, (now - sentNanos) / 1000)
              : known;
        });
  }

  /** Reads the time, again if the reply was slow, since a bound is only as good as its reply. */
  public long calibrate(Jdbc jdbc) throws SQLException {
    long micros = read(jdbc);
    for (int tries = 1; tries < MOST_TRIES && uncertainty() > CLOSE_ENOUGH_MICROS; tries++) {
      micros = read(jdbc);
    }
    return micros;
  }

  public long read(Jdbc jdbc) throws SQLException {
    long sent = System.nanoTime();
    long micros = jdbc.number("SELECT (date_part('epoch', clock_timestamp()) * 1e6)::bigint");
    observe(micros, sent);
    return micros;
  }
}
