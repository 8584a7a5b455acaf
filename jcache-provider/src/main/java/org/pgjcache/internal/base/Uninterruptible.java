package org.pgjcache.internal.base;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Method;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Runs a statement that serves other callers too, so that this thread's interrupt cannot fail it.
 */
public final class Uninterruptible {
  /** Null on a JDK without virtual threads. */
  private static final @Nullable Method IS_VIRTUAL =
      Stream.of(Thread.class.getMethods())
          .filter(method -> method.getName().equals("isVirtual"))
          .findFirst()
          .orElse(null);

  private Uninterruptible() {}

  /**
   * Interrupting a virtual thread closes the socket that it is reading, so such a thread has a
   * worker stand in for it. The interrupt is kept for afterwards.
   */
  public static <T> T run(Workers workers, Supplier<T> work) {
    boolean interrupted = Thread.interrupted();
    try {
      if (isVirtual()) {
        Patience patience = Patience.current();
        var task = new FutureTask<>(() -> patience.during(work));
        if (workers.tryRun(task)) {
          return outcome(task);
        }
      }
      return work.get();
    } catch (RuntimeException e) {
      if (!isBeforeSending(e)) {
        throw e;
      }
      interrupted = true;
      return run(workers, work);
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  /** The only wait that an interrupt ends on a platform thread is the one for a connection. */
  private static boolean isBeforeSending(Throwable failure) {
    return failure instanceof InterruptedException
        || (failure.getCause() != null && isBeforeSending(failure.getCause()));
  }

  private static <T> T outcome(FutureTask<T> task) {
    boolean interrupted = false;
    try {
      while (true) {
        try {
          return task.get();
        } catch (InterruptedException e) {
          interrupted = true;
        }
      }
    } catch (ExecutionException e) {
      if (e.getCause() instanceof Error error) {
        throw error;
      }
      throw (RuntimeException) requireNonNull(e.getCause());
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private static boolean isVirtual() {
    try {
      return IS_VIRTUAL != null && (Boolean) IS_VIRTUAL.invoke(Thread.currentThread());
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("Thread.isVirtual is public", e);
    }
  }
}
