package org.pgjcache.internal.base;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;

/** Lets a recurring warning through once a minute. */
public final class Throttle {
  private static final long PERIOD = Duration.ofMinutes(1).toNanos();

  private final AtomicLong next = new AtomicLong(System.nanoTime());

  public boolean allows() {
    long now = System.nanoTime();
    long due = next.get();
    return now - due >= 0 && next.compareAndSet(due, now + PERIOD);
  }
}
