package org.pgjcache.hibernate.internal.transaction;

import org.pgjcache.internal.region.Regions;

/** The database's clock as one session factory reads it, and when each thread last evicted. */
public final class Timeline {
  private final Regions regions;

  @SuppressWarnings("ThreadLocalUsage") // each factory has its own clock
  private final ThreadLocal<Long> lastEviction = ThreadLocal.withInitial(() -> 0L);

  public Timeline(Regions regions) {
    this.regions = regions;
  }

  /** Returns microseconds that the database's clock has reached, with no round trip. */
  public long now() {
    return regions.now();
  }

  /** Runs an eviction. Hibernate does not say for which session, so the thread stands for it. */
  public void evict(Runnable eviction) {
    Errors.translating(eviction);
    lastEviction.set(now());
  }

  /** Returns when this thread last evicted anything. */
  long lastEviction() {
    return lastEviction.get();
  }

  long uncertainty() {
    return regions.uncertainty();
  }
}
