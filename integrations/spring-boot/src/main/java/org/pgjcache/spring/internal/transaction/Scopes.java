package org.pgjcache.spring.internal.transaction;

import java.lang.management.ManagementFactory;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;

/** Finds this thread's scope, whether or not the application has Spring's transactions. */
public final class Scopes {
  private static final boolean HAS_TRANSACTIONS =
      ClassUtils.isPresent(
          "org.springframework.transaction.support.TransactionSynchronizationManager",
          Scopes.class.getClassLoader());

  /** Stands in for the start of a persistence context whose age is unknown. */
  private static final long JVM_START =
      System.nanoTime()
          - Duration.ofMillis(ManagementFactory.getRuntimeMXBean().getUptime()).toNanos();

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
    if (!HAS_TRANSACTIONS || !BoundResources.hasLoosePersistenceContext()) {
      return System.nanoTime();
    }
    WebRequest request = WebRequest.current();
    return request != null ? request.began() : JVM_START;
  }
}
