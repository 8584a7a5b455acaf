package org.pgjcache.internal.base;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicInteger;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One node's background threads. They are daemons, start on demand, and end when idle or on close.
 */
public final class Workers implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Workers.class);
  private static final Duration PATIENCE_ON_CLOSE = Duration.ofSeconds(5);

  private final Set<Thread> threads = ConcurrentHashMap.newKeySet();
  private final ScheduledThreadPoolExecutor timer;
  private final ThreadPoolExecutor pool;

  public Workers(String name, ClassLoader loader) {
    var number = new AtomicInteger();
    ThreadFactory factory =
        task -> {
          var thread = new Thread(task, name + "-" + number.incrementAndGet());
          thread.setDaemon(true);
          thread.setContextClassLoader(loader);
          threads.removeIf(other -> other.getState() == Thread.State.TERMINATED);
          threads.add(thread);
          return thread;
        };
    var afterClose = new ThreadPoolExecutor.DiscardPolicy();
    timer = new ScheduledThreadPoolExecutor(1, factory, afterClose);
    timer.setKeepAliveTime(10, SECONDS);
    timer.allowCoreThreadTimeOut(true);
    pool =
        new ThreadPoolExecutor(
            0, Integer.MAX_VALUE, 10, SECONDS, new SynchronousQueue<>(), factory, afterClose);
  }

  /** Runs the task on a thread of its own, so that it may block. */
  public void run(Runnable task) {
    pool.execute(
        () -> {
          try {
            task.run();
          } catch (RuntimeException e) {
            if (!pool.isShutdown()) {
              LOG.warn("A background task failed", e);
            }
          }
        });
  }

  @SuppressWarnings("FutureReturnValueIgnored") // run() logs failures
  public void runAfter(Duration delay, Runnable task) {
    timer.schedule(() -> run(task), delay.toNanos(), NANOSECONDS);
  }

  /** Interrupts all tasks, and starts no more. */
  public void stop() {
    timer.shutdownNow();
    pool.shutdownNow();
  }

  /** Stops, and waits a little for the threads to end. */
  @Override
  public void close() {
    stop();
    var deadline = new Deadline(PATIENCE_ON_CLOSE);
    while (!deadline.hasPassed()
        && threads.stream()
            .anyMatch(thread -> thread.isAlive() && !thread.equals(Thread.currentThread()))) {
      deadline.pause();
    }
  }
}
