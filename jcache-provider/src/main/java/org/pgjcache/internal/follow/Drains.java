package org.pgjcache.internal.follow;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Semaphore;
import org.pgjcache.internal.base.Workers;

/**
 * Runs drains a few at a time, so that one that waits holds up no other, and many do not take the
 * whole pool.
 */
final class Drains {
  private final Workers workers;
  private final Semaphore turns;
  private final Queue<Runnable> waiting = new ConcurrentLinkedQueue<>();

  Drains(Workers workers, int most) {
    this.workers = workers;
    this.turns = new Semaphore(most);
  }

  void add(Runnable drain) {
    waiting.add(drain);
    start();
  }

  private void start() {
    if (!waiting.isEmpty() && turns.tryAcquire()) {
      workers.run(this::work);
    }
  }

  private void work() {
    try {
      for (Runnable next = waiting.poll(); next != null; next = waiting.poll()) {
        next.run();
      }
    } finally {
      turns.release();
      start();
    }
  }
}
