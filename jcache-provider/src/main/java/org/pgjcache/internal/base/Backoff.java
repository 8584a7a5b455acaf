package org.pgjcache.internal.base;

import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;

/** Pauses between tries that double up to a limit, at random so that nodes fall out of step. */
public final class Backoff {
  private final long first;
  private final long longest;
  private volatile long typical;

  public Backoff(Duration first, Duration longest) {
    this.first = first.toNanos();
    this.longest = longest.toNanos();
    this.typical = this.first;
  }

  public Duration next() {
    return Duration.ofNanos(nextNanos());
  }

  public void reset() {
    typical = first;
  }

  long nextNanos() {
    long pause = typical;
    typical = Math.min(longest, 2 * pause);
    return ThreadLocalRandom.current().nextLong(pause / 2, pause + 1);
  }
}
