package org.pgjcache.internal.store.connection;

import java.time.Duration;
import java.util.concurrent.locks.ReentrantLock;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.CacheUnavailableException;
import org.pgjcache.internal.base.Backoff;
import org.pgjcache.internal.base.Deadline;

/**
 * Rebuilds what a running node finds missing: once for all its callers, and less often while that
 * fails.
 */
final class Repairs {
  private final ReentrantLock repairing = new ReentrantLock();
  private final Backoff backoff = new Backoff(Duration.ofMillis(200), Duration.ofSeconds(10));
  private final Runnable repair;
  private long repairedAt = System.nanoTime();
  private Deadline pause = new Deadline(Duration.ZERO);
  private @Nullable CacheException refusal;

  Repairs(Runnable repair) {
    this.repair = repair;
  }

  /**
   * Returns once a repair that began after this time has succeeded, or throws.
   *
   * @param seenAtNanos when the statement was sent that found the damage
   */
  void ensure(long seenAtNanos, Deadline deadline) {
    if (!deadline.tryLock(repairing)) {
      throw new CacheUnavailableException("pgjcache's tables are still being repaired", null);
    }
    try {
      if (repairedAt - seenAtNanos < 0) {
        if (pause.hasPassed()) {
          attempt();
        }
        if (refusal != null) {
          throw new CacheUnavailableException(String.valueOf(refusal.getMessage()), refusal);
        }
      }
    } finally {
      repairing.unlock();
    }
  }

  private void attempt() {
    long start = System.nanoTime();
    try {
      repair.run();
      repairedAt = start;
      refusal = null;
      backoff.reset();
    } catch (CacheException e) {
      refusal = e;
      pause = new Deadline(backoff.next());
    }
  }
}
