package org.pgjcache.spring.internal.transaction;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.time.Duration;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.pgjcache.CacheUnavailableException;
import org.pgjcache.internal.base.Deadline;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.core.task.TaskDecorator;
import org.springframework.core.task.support.CompositeTaskDecorator;
import org.springframework.util.function.SingletonSupplier;

/**
 * The threads that wait for the database on behalf of callers that must not. They are daemons, and
 * end when idle.
 *
 * @param context is given work on the caller's thread, and wraps it to carry that thread's context
 */
public record Background(UnaryOperator<Runnable> context) {
  public static final Background PLAIN = new Background(UnaryOperator.identity());

  /** Concurrent reads share statements, so it pays to have more threads than connections. */
  private static final int MOST_STEPS = 64;

  private static final int MOST_METHODS = 200;

  private static final String THREAD_PREFIX = "pgjcache-spring-";

  /** A step that has queued for this long is behind an outage, and fails without trying. */
  private static final Duration LONGEST_QUEUE = Duration.ofSeconds(10);

  private static final AtomicInteger STARTED = new AtomicInteger();
  private static final ThreadPoolExecutor STEPS =
      pool(MOST_STEPS, MOST_STEPS, new LinkedBlockingQueue<>());

  /**
   * Calls methods that have missed, which may block, so that a burst takes only so many threads.
   */
  private static final ThreadPoolExecutor METHODS =
      pool(MOST_METHODS, MOST_METHODS, new LinkedBlockingQueue<>());

  /** Runs what those methods may be waiting for, and so must never queue. */
  private static final ThreadPoolExecutor CALLERS =
      pool(0, Integer.MAX_VALUE, new SynchronousQueue<>());

  /** Carries what the application's {@link TaskDecorator} beans do, once they can be asked for. */
  public static Supplier<Background> of(BeanFactory beans) {
    return SingletonSupplier.of(
        () ->
            new Background(
                new CompositeTaskDecorator(
                        beans.getBeanProvider(TaskDecorator.class).orderedStream().toList())
                    ::decorate));
  }

  /** Runs a cache operation, and continues in the caller's context. */
  public <T extends @Nullable Object> CompletableFuture<T> step(Supplier<T> operation) {
    return step(operation, CALLERS);
  }

  /** Does the same for a look-up, after which Spring may call the method. */
  public <T extends @Nullable Object> CompletableFuture<T> lookUp(Supplier<T> operation) {
    return step(
        operation,
        Thread.currentThread().getName().startsWith(THREAD_PREFIX)
            ? CALLERS
            : Background::queueMethod);
  }

  /**
   * Leaves the queue if that stands still, as it would if all its methods were waiting for this.
   */
  private static void queueMethod(Runnable work) {
    METHODS.execute(work);
    if (!METHODS.getQueue().isEmpty() && METHODS.getActiveCount() > MOST_METHODS / 2) {
      rescueIfStuck(work);
    }
  }

  private static void rescueIfStuck(Runnable work) {
    long finished = METHODS.getCompletedTaskCount();
    CompletableFuture.delayedExecutor(LONGEST_QUEUE.toSeconds(), SECONDS, STEPS)
        .execute(
            () -> {
              if (METHODS.getCompletedTaskCount() != finished) {
                if (METHODS.getQueue().contains(work)) {
                  rescueIfStuck(work);
                }
              } else if (METHODS.remove(work)) {
                CALLERS.execute(work);
              }
            });
  }

  private <T extends @Nullable Object> CompletableFuture<T> step(
      Supplier<T> operation, Executor continuing) {
    var queued = new Deadline(LONGEST_QUEUE);
    return resume(
        inContext(
            () -> {
              if (queued.hasPassed()) {
                throw new CacheUnavailableException(
                    "No answer from PostgreSQL to the calls ahead of this one", null);
              }
              return operation.get();
            },
            STEPS),
        continuing);
  }

  /** Runs work that calls the application, on a thread of its own and in the caller's context. */
  public <T extends @Nullable Object> CompletableFuture<T> call(Supplier<T> work) {
    return inContext(work, CALLERS);
  }

  /** Returns the same outcome on a thread of ours, in the context of the thread that calls this. */
  public <T extends @Nullable Object> CompletableFuture<T> resume(CompletableFuture<T> earlier) {
    return resume(earlier, CALLERS);
  }

  private <T extends @Nullable Object> CompletableFuture<T> resume(
      CompletableFuture<T> earlier, Executor continuing) {
    var resumed = new CompletableFuture<T>();
    Runnable finish =
        carrying(
            () -> {
              try {
                resumed.complete(earlier.join());
              } catch (CompletionException | CancellationException e) {
                resumed.completeExceptionally(requireNonNullElse(e.getCause(), e));
              }
            });
    var unused =
        earlier
            .whenCompleteAsync((value, failure) -> finish.run(), continuing)
            .exceptionally(
                failure -> {
                  resumed.completeExceptionally(failure);
                  return null;
                });
    return resumed;
  }

  /** Wraps work for another thread, with this thread's class loader and context. */
  public Runnable carrying(Runnable work) {
    ClassLoader loader = Thread.currentThread().getContextClassLoader();
    Runnable wrapped = context.apply(work);
    return () -> {
      ClassLoader own = Thread.currentThread().getContextClassLoader();
      Thread.currentThread().setContextClassLoader(loader);
      try {
        wrapped.run();
      } finally {
        Thread.currentThread().setContextClassLoader(own);
      }
    };
  }

  private <T extends @Nullable Object> CompletableFuture<T> inContext(
      Supplier<T> work, Executor pool) {
    return CompletableFuture.supplyAsync(work, task -> pool.execute(carrying(task)));
  }

  /** No thread inherits the thread-locals of whichever caller happened to start it. */
  private static ThreadPoolExecutor pool(int core, int most, BlockingQueue<Runnable> queue) {
    var pool =
        new ThreadPoolExecutor(
            core,
            most,
            10,
            SECONDS,
            queue,
            work -> {
              var thread =
                  new Thread(null, work, THREAD_PREFIX + STARTED.incrementAndGet(), 0, false);
              thread.setDaemon(true);
              thread.setContextClassLoader(Background.class.getClassLoader());
              return thread;
            });
    pool.allowCoreThreadTimeOut(true);
    return pool;
  }
}
