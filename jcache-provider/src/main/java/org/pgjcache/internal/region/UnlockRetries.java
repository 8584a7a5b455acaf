package org.pgjcache.internal.region;

import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.LinkedBlockingQueue;
import javax.cache.CacheException;
import org.pgjcache.internal.base.BackgroundTask;
import org.pgjcache.internal.base.Backoff;
import org.pgjcache.internal.base.Workers;

/** Repeats the unlocks and evictions that an outage made fail, until they succeed. */
final class UnlockRetries {

  /** Those that matter are the earliest, from transactions that were open when the outage began. */
  private static final int MOST = 10_000;

  private final Queue<Runnable> pending = new LinkedBlockingQueue<>(MOST);
  private final Backoff backoff = new Backoff(Duration.ofMillis(200), Duration.ofSeconds(3));
  private final BackgroundTask retrying;

  UnlockRetries(Workers workers) {
    this.retrying = new BackgroundTask(workers, this::retry);
  }

  void add(Runnable unlock) {
    if (pending.offer(unlock)) {
      retrying.requestAfter(backoff.next());
    }
  }

  private void retry() {
    try {
      for (Runnable next = pending.peek(); next != null; next = pending.peek()) {
        next.run();
        pending.remove();
        backoff.reset();
      }
    } catch (CacheException stillFailing) {
      retrying.requestAfter(backoff.next());
    }
  }
}
