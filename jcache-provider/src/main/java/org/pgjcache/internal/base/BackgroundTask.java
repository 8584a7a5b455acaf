package org.pgjcache.internal.base;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Background work that never runs twice at once, and runs again if asked for while it was running.
 */
public final class BackgroundTask {
  private final Workers workers;
  private final Runnable work;
  private final AtomicBoolean wanted = new AtomicBoolean();
  private final AtomicBoolean busy = new AtomicBoolean();

  public BackgroundTask(Workers workers, Runnable work) {
    this.workers = workers;
    this.work = work;
  }

  public void request() {
    requestAfter(Duration.ZERO);
  }

  /** Asks for a run after this delay; a run that is already on its way serves instead. */
  public void requestAfter(Duration delay) {
    wanted.set(true);
    if (!busy.get() && busy.compareAndSet(false, true)) {
      if (delay.isZero()) {
        workers.run(() -> runOnce(delay));
      } else {
        workers.runAfter(delay, () -> runOnce(delay));
      }
    }
  }

  private void runOnce(Duration delay) {
    try {
      wanted.set(false);
      work.run();
    } finally {
      busy.set(false);
      if (wanted.get()) {
        requestAfter(delay);
      }
    }
  }
}
