package org.pgjcache.internal.region;

import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.LinkedBlockingQueue;
import javax.cache.CacheException;
import org.pgjcache.internal.base.Chore;
import org.pgjcache.internal.base.Workers;

/** Repeats the unlocks and evictions that an outage made fail, until they succeed. */
final class Repairs {
  private static final Duration PAUSE = Duration.ofMillis(200);

  /** Those that matter are the earliest, from transactions that were open when the outage began. */
  private static final int MOST = 10_000;

  private final Queue<Runnable> pending = new LinkedBlockingQueue<>(MOST);
  private final Chore repairing;

  Repairs(Workers workers) {
    this.repairing = new Chore(workers, this::repair);
  }

  void add(Runnable repair) {
    if (pending.offer(repair)) {
      repairing.requestAfter(PAUSE);
    }
  }

  private void repair() {
    try {
      for (Runnable next = pending.peek(); next != null; next = pending.peek()) {
        next.run();
        pending.remove();
      }
    } catch (CacheException stillFailing) {
      repairing.requestAfter(PAUSE);
    }
  }
}
