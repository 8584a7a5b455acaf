package org.pgjcache.internal.follow;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Deadline;

/**
 * The time up to which a watch's changes are known to be evicted. Its cache is served for one lease
 * from then. All times are those of {@link System#nanoTime}.
 */
final class Progress {
  /** How long readers wait for a watch that is catching up, before they miss. */
  static final Duration GRACE = Duration.ofMillis(250);

  private static final int MOST_LAGS = 128;

  /** A time in which the cache was served, though it may have shown no change after its start. */
  private record Lag(long from, long to) {}

  private final long lease;
  private final Deque<Lag> lags = new ArrayDeque<>();
  private volatile long servesUntil = System.nanoTime();
  private long logged = servesUntil;
  private long surveyed = servesUntil;
  private long notBefore = servesUntil;
  private @Nullable Lag forgotten;
  private @Nullable Deadline grace;

  Progress(Duration lease) {
    this.lease = lease.toNanos() / 100 * 98;
  }

  boolean isServing() {
    return System.nanoTime() - servesUntil < 0;
  }

  /** Returns the one wait that all readers share until the cache is served again. */
  synchronized Deadline grace() {
    if (grace == null) {
      grace = new Deadline(GRACE);
    }
    return grace;
  }

  synchronized boolean hasReached(long logAt, long surveyAt) {
    return logged - logAt >= 0 && surveyed - surveyAt >= 0;
  }

  synchronized void advance(long logAt, long surveyAt) {
    logged = later(logged, logAt);
    surveyed = later(surveyed, surveyAt);
    if (hasReached(notBefore, notBefore)) {
      servesUntil = earlier(logged, surveyed) + lease;
      grace = isServing() ? null : grace;
    }
  }

  /** Stops serving until the next advance. */
  synchronized void pause() {
    servesUntil = earlier(servesUntil, System.nanoTime());
  }

  /** Stops serving until all that has happened so far is evicted. */
  synchronized void stop() {
    pause();
    notBefore = System.nanoTime();
  }

  /** Notes that the changes since the last advance have only now been evicted. */
  synchronized void noteLag() {
    if (servesUntil - logged > 0) {
      lags.add(new Lag(logged, earlier(servesUntil, System.nanoTime())));
      forgotten = lags.size() > MOST_LAGS ? lags.remove() : forgotten;
    }
  }

  /** Returns whether the cache was served at this moment, which no poll has come after yet. */
  synchronized boolean isUnsureOf(long moment) {
    return moment - logged > 0 && moment - servesUntil <= 0;
  }

  /** Returns a time such that what was served from this moment on showed every change before it. */
  synchronized long asOf(long moment) {
    if (isUnsureOf(moment)) {
      return logged;
    }
    for (Lag lag : lags) {
      if (moment - lag.from() > 0 && moment - lag.to() <= 0) {
        return lag.from();
      }
    }
    return forgotten != null && moment - forgotten.to() <= 0 ? moment - lease : moment;
  }

  private static long earlier(long one, long other) {
    return one - other < 0 ? one : other;
  }

  private static long later(long one, long other) {
    return one - other < 0 ? other : one;
  }
}
