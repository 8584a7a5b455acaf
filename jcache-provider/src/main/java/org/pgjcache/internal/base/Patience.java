package org.pgjcache.internal.base;

import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What the call on this thread can still wait for. It reaches every statement of the call,
 * whichever layer sends it. The application's own code never runs under it.
 *
 * @param answer when the call stops waiting for a connection and a reply, if it has set that
 * @param locks when it stops waiting for other transactions, if it has set that
 */
public record Patience(@Nullable Deadline answer, @Nullable Deadline locks) {
  private static final Patience UNSET = new Patience(null, null);
  private static final ThreadLocal<Patience> CURRENT = ThreadLocal.withInitial(() -> UNSET);

  public static Patience current() {
    return CURRENT.get();
  }

  public static <T> T forAnswer(Deadline deadline, Supplier<T> work) {
    Patience outer = current();
    return new Patience(earlier(outer.answer, deadline), outer.locks).during(work);
  }

  public static <T> T forLocks(Deadline deadline, Supplier<T> work) {
    Patience outer = current();
    return new Patience(outer.answer, earlier(outer.locks, deadline)).during(work);
  }

  /** Runs work under this, as on behalf of another thread. */
  public <T> T during(Supplier<T> work) {
    Patience outer = current();
    CURRENT.set(this);
    try {
      return work.get();
    } finally {
      CURRENT.set(outer);
    }
  }

  private static Deadline earlier(@Nullable Deadline one, Deadline other) {
    return one != null && one.remainingNanos() < other.remainingNanos() ? one : other;
  }
}
