package org.pgjcache.internal.region;

import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.LinkedBlockingQueue;
import javax.cache.CacheException;
import org.pgjcache.internal.base.BackgroundTask;
import org.pgjcache.internal.base.Workers;

/** Repeats the unlocks and evictions that an outage made fail, until they succeed. */
final class UnlockRetries {
  private static final Duration PAUSE = Duration.ofMillis(200);

  /** Those that matter are the earliest, from transactions that were open when the outage began. */
  private static final int MOST = 10_000;

  private final Queue<Runnable> pending = new LinkedBlockingQueue<>(MOST);
  private final BackgroundTask retrying;

  UnlockRetries(Workers workers) {
    this.retrying = new BackgroundTask(workers, this::retry);
  }

  void add(Runnable unlock) {
    if (pending.offer(unlock)) {
      retrying.requestAfter(PAUSE);
    }
  }

  private void retry() {
    try {
      for (Runnable next = pending.peek(); next != null; next = pending.peek()) {
        next.run();
        pending.remove();
      }
    } catch (CacheException stillFailing) {
      retrying.requestAfter(PAUSE);
    }
  }
}
