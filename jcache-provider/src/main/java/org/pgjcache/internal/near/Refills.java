package org.pgjcache.internal.near;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.function.Supplier;

/**
 * Lets one thread at a time read a held key whose copy is gone. After a write to a popular key, all
 * the node's threads would otherwise go to the table for it.
 */
final class Refills {
  /** A read that takes longer is held up, and others do not wait for it. */
  private static final long PATIENCE_MILLIS = 10;

  private final Map<Copy, CountDownLatch> running = new ConcurrentHashMap<>();

  /**
   * Runs the read, unless another thread is reading in place of the same copy. Then it first waits
   * for that, and returns what the look-up finds, if anything.
   */
  <T> T run(Copy gone, Supplier<Optional<T>> lookUp, Supplier<T> read) {
    var own = new CountDownLatch(1);
    CountDownLatch earlier = running.putIfAbsent(gone, own);
    if (earlier != null) {
      return (awaits(earlier) ? lookUp.get() : Optional.<T>empty()).orElseGet(read);
    }
    try {
      return read.get();
    } finally {
      running.remove(gone);
      own.countDown();
    }
  }

  private static boolean awaits(CountDownLatch read) {
    try {
      return read.await(PATIENCE_MILLIS, MILLISECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    }
  }
}
