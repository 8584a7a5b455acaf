package org.pgjcache.internal.base;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;

/** A bound on one wait, on the monotonic clock, with pauses that lengthen as the wait goes on. */
public final class Deadline {
  private static final long SHORTEST_PAUSE = 20_000;
  private static final long LONGEST_PAUSE = 20_000_000;

  private final long start = System.nanoTime();
  private final long length;

  public Deadline(Duration length) {
    this.length = length.toNanos();
  }

  public boolean hasPassed() {
    return remainingNanos() <= 0;
  }

  public long remainingNanos() {
    return length - elapsedNanos();
  }

  public long lengthNanos() {
    return length;
  }

  public long elapsedNanos() {
    return System.nanoTime() - start;
  }

  /**
   * Pauses for about a quarter of the time waited so far, at random so that rivals fall out of
   * step. An interrupt is kept but does not end the pause: callers decide whether they may give up.
   */
  public void pause() {
    long typical = Math.min(SHORTEST_PAUSE + elapsedNanos() / 4, LONGEST_PAUSE);
    boolean interrupted = Thread.interrupted();
    LockSupport.parkNanos(ThreadLocalRandom.current().nextLong(typical / 2, typical * 3 / 2));
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  /** Takes the lock unless the deadline passes or the thread is interrupted first. */
  public boolean tryLock(ReentrantLock lock) {
    try {
      return lock.tryLock(remainingNanos(), NANOSECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    }
  }

  /** Takes permits unless the deadline passes or the thread is interrupted first. */
  public boolean tryAcquire(Semaphore semaphore, int permits) {
    try {
      return semaphore.tryAcquire(permits, remainingNanos(), NANOSECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    }
  }
}
