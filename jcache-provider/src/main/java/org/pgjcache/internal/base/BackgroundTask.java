package org.pgjcache.internal.base;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Background work that never runs twice at once, and runs again if asked for while it was running.
 * If it throws anything at all, it is tried again later.
 */
public final class BackgroundTask {
  private final Workers workers;
  private final Runnable work;
  private final Workers.Job job;
  private final Backoff backoff = new Backoff(Duration.ofMillis(100), Duration.ofSeconds(3));
  private final AtomicBoolean wanted = new AtomicBoolean();
  private final AtomicBoolean busy = new AtomicBoolean();
  private volatile long delayNanos;

  public BackgroundTask(Workers workers, Runnable work) {
    this.workers = workers;
    this.work = work;
    this.job = workers.new Job(this::runOnce);
  }

  public void request() {
    requestAfter(Duration.ZERO);
  }

  /** Asks for a run after this delay; a run that is already on its way serves instead. */
  public void requestAfter(Duration delay) {
    delayNanos = delay.toNanos();
    wanted.set(true);
    submit(delayNanos);
  }

  private void submit(long nanos) {
    if (!busy.get() && busy.compareAndSet(false, true)) {
      boolean submitted = false;
      try {
        workers.submit(job, nanos);
        submitted = true;
      } finally {
        if (!submitted) {
          busy.set(false);
        }
      }
    }
  }

  private void runOnce() {
    long pause = 0;
    try {
      wanted.set(false);
      work.run();
      backoff.reset();
    } catch (Throwable e) {
      wanted.set(true);
      pause = backoff.nextNanos();
      workers.report(e);
    } finally {
      busy.set(false);
      if (wanted.get()) {
        submit(Math.max(pause, delayNanos));
      }
    }
  }
}
