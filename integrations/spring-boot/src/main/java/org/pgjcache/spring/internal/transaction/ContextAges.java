package org.pgjcache.spring.internal.transaction;

import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.Map;
import java.util.WeakHashMap;

/**
 * Bounds the age of a persistence context that is open outside any transaction or web request. A
 * thread opens one after another, so each is younger than the first sight of the one before.
 */
final class ContextAges {
  private static final long JVM_START =
      System.nanoTime()
          - Duration.ofMillis(ManagementFactory.getRuntimeMXBean().getUptime()).toNanos();
  private static final ThreadLocal<ContextAges> OWN = ThreadLocal.withInitial(ContextAges::new);

  private final Map<Object, Long> earliestStarts = new WeakHashMap<>();
  private long lastNewSight = JVM_START;

  private ContextAges() {}

  static long earliestStart(Object context) {
    ContextAges ages = OWN.get();
    return ages.earliestStarts.computeIfAbsent(
        context,
        same -> {
          long start = ages.lastNewSight;
          ages.lastNewSight = System.nanoTime();
          return start;
        });
  }
}
