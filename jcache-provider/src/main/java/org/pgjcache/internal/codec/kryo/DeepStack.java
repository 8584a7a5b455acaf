package org.pgjcache.internal.codec.kryo;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import com.esotericsoftware.kryo.KryoException;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import org.pgjcache.internal.base.Deadline;

/** Runs work on a thread with a large stack, and waits for it no longer than a deadline. */
final class DeepStack {
  /** Address space; only what a value needs becomes memory. */
  private static final long BYTES = 512L << 20;

  /** Java cannot stop a thread that is stuck in a hashCode, so only so many may pile up. */
  private static final int MOST_STUCK = 4;

  private static final Set<Thread> OVERDUE = ConcurrentHashMap.newKeySet();

  private DeepStack() {}

  static <T> T call(Deadline deadline, Supplier<T> work) {
    OVERDUE.removeIf(thread -> !thread.isAlive());
    if (OVERDUE.size() >= MOST_STUCK) {
      throw new KryoException(
          "the value is large, and earlier large ones are still being worked on past their time");
    }
    var task = new FutureTask<>(work::get);
    var thread = new Thread(null, task, "pgjcache-large-value", BYTES);
    thread.setDaemon(true);
    thread.start();
    boolean interrupted = false;
    try {
      while (true) {
        try {
          return task.get(deadline.remainingNanos(), NANOSECONDS);
        } catch (InterruptedException e) {
          // The same work on the caller's own thread would not have noticed.
          interrupted = true;
        }
      }
    } catch (TimeoutException e) {
      OVERDUE.add(thread);
      throw Effort.tooSlow();
    } catch (ExecutionException e) {
      if (e.getCause() instanceof Error error) {
        throw error;
      }
      throw e.getCause() instanceof RuntimeException failure
          ? failure
          : new KryoException(e.getCause());
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
