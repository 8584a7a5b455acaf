package org.pgjcache.spring.internal.transaction;

import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;

/** Finds this thread's scope, whether or not the application has Spring's transactions. */
public final class Scopes {
  private static final boolean HAS_TRANSACTIONS =
      ClassUtils.isPresent(
          "org.springframework.transaction.support.TransactionSynchronizationManager",
          Scopes.class.getClassLoader());

  private Scopes() {}

  public static Scope current() {
    return HAS_TRANSACTIONS ? ThreadTransaction.current() : Immediate.NO_TRANSACTION;
  }

  /** Returns the scope of a subscriber's reactive transaction, or null if it has none. */
  public static @Nullable Scope ofSubscriber(Object reactorContext) {
    return HAS_TRANSACTIONS ? ReactiveTransaction.in(reactorContext) : null;
  }

  /**
   * Returns the moment since which data that this thread reads next may have been in its memory.
   * That is now, unless a persistence context is open outside a transaction, which knows its own
   * start.
   */
  public static long horizon() {
    Object context = HAS_TRANSACTIONS ? BoundResources.loosePersistenceContext() : null;
    if (context == null) {
      return System.nanoTime();
    }
    WebRequest request = WebRequest.current();
    return request != null ? request.began() : ContextAges.earliestStart(context);
  }
}
