package org.pgjcache.internal.base;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.time.Duration;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.pgjcache.CacheUnavailableException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One node's background threads, all daemons. A timer runs until the close; the others start on
 * demand and end when idle. No job is lost while the JVM is short of heap or threads: the timer
 * allocates nothing to hold one, and keeps it until a thread has taken it.
 */
public final class Workers implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Workers.class);
  private static final Duration PATIENCE_ON_CLOSE = Duration.ofSeconds(5);

  private final Set<Thread> threads = ConcurrentHashMap.newKeySet();
  private final PriorityQueue<Job> waiting =
      new PriorityQueue<>(64, (one, other) -> Long.signum(one.due - other.due));
  private final Backoff shortage = new Backoff(Duration.ofMillis(10), Duration.ofSeconds(1));
  private final Complaint failures = new Complaint(LOG);
  private final ThreadPoolExecutor pool;
  private final Thread timer;

  /** Work that may be handed in again once it has begun to run. */
  final class Job implements Runnable {
    private final Runnable work;
    private long due;

    Job(Runnable work) {
      this.work = work;
    }

    @Override
    public void run() {
      try {
        work.run();
      } catch (Throwable e) {
        report(e);
      }
    }
  }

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
    pool =
        new ThreadPoolExecutor(
            0, Integer.MAX_VALUE, 10, SECONDS, new SynchronousQueue<>(), factory);
    timer = factory.newThread(this::keepTime);
    timer.start();
  }

  /** Runs the task on a thread of its own, so that it may block. */
  public void run(Runnable task) {
    submit(new Job(task), 0);
  }

  /** Does the same if a thread can be had at once, and returns whether one could. */
  public boolean tryRun(Runnable task) {
    try {
      pool.execute(task);
      return true;
    } catch (RejectedExecutionException | VirtualMachineError none) {
      return false;
    }
  }

  public void runAfter(Duration delay, Runnable task) {
    submit(new Job(task), delay.toNanos());
  }

  /** Interrupts all tasks, and starts no more. */
  public void stop() {
    pool.shutdownNow();
    LockSupport.unpark(timer);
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

  void submit(Job job, long delayNanos) {
    if ((delayNanos > 0 || !tryRun(job)) && !pool.isShutdown() && hold(job, delayNanos)) {
      LockSupport.unpark(timer);
    }
  }

  void report(Throwable failure) {
    try {
      // An outage has been logged where it was met.
      if (!pool.isShutdown() && !(failure instanceof CacheUnavailableException)) {
        failures.make("Background work failed, and will be tried again: " + failure);
        LOG.debug("Where it failed", failure);
      }
    } catch (VirtualMachineError alsoShort) {
      // Logging takes heap, and the work matters more.
    }
  }

  /** Returns whether the job is now the first. */
  private synchronized boolean hold(Job job, long delayNanos) {
    job.due = System.nanoTime() + delayNanos;
    waiting.add(job);
    return job.equals(waiting.peek());
  }

  private synchronized long untilDue() {
    Job first = waiting.peek();
    return first == null ? Long.MAX_VALUE : first.due - System.nanoTime();
  }

  private synchronized Job take() {
    return waiting.remove();
  }

  private void keepTime() {
    Job due = null;
    while (!pool.isShutdown()) {
      long pause = due == null ? untilDue() : 0;
      if (pause <= 0) {
        due = due == null ? take() : due;
        if (tryRun(due)) {
          due = null;
          shortage.reset();
        } else {
          pause = shortage.nextNanos();
        }
      }
      // An interrupt from outside would otherwise make this spin.
      var unused = Thread.interrupted();
      LockSupport.parkNanos(pause);
    }
  }
}
