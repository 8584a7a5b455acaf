package org.pgjcache.internal.store.connection;

import java.time.Duration;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.CacheUnavailableException;
import org.pgjcache.internal.base.BackgroundTask;
import org.pgjcache.internal.base.Backoff;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.Workers;

/**
 * Rebuilds what a running node finds missing: in the background, once for all its callers, and less
 * and less often while that does not help.
 */
final class Repairs {
  private final Backoff backoff = new Backoff(Duration.ofMillis(200), Duration.ofSeconds(10));
  private final Runnable repair;
  private final BackgroundTask repairing;
  private volatile Outcome last = new Outcome(System.nanoTime(), null);
  private volatile Deadline pause = new Deadline(Duration.ZERO);

  private record Outcome(long beganAtNanos, @Nullable CacheException refusal) {}

  Repairs(Workers workers, Runnable repair) {
    this.repair = repair;
    this.repairing = new BackgroundTask(workers, this::attempt);
  }

  void request() {
    if (pause.hasPassed()) {
      repairing.request();
    }
  }

  /**
   * Returns once a repair that began after this time has succeeded, or throws.
   *
   * @param seenAtNanos when the statement was sent that found the damage
   */
  void await(long seenAtNanos, Deadline deadline) {
    while (true) {
      Outcome outcome = last;
      boolean recent = outcome.beganAtNanos() - seenAtNanos > 0;
      CacheException refusal = outcome.refusal();
      if (refusal != null && (recent || !pause.hasPassed())) {
        throw new CacheUnavailableException(String.valueOf(refusal.getMessage()), refusal);
      }
      if (recent) {
        return;
      }
      request();
      if (deadline.hasPassed()) {
        throw new CacheUnavailableException(
            "pgjcache's tables are damaged, and not repaired yet. If this lasts, run: pgjcache doctor",
            null);
      }
      deadline.pause();
    }
  }

  /** Notes that a statement which had found damage has worked since. */
  void noteSuccess() {
    backoff.reset();
    pause = new Deadline(Duration.ZERO);
  }

  private void attempt() {
    if (pause.hasPassed()) {
      long start = System.nanoTime();
      CacheException refusal = null;
      try {
        repair.run();
      } catch (CacheException e) {
        refusal = e;
      }
      pause = new Deadline(backoff.next());
      last = new Outcome(start, refusal);
    }
  }
}
