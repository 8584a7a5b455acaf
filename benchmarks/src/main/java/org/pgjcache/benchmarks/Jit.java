package org.pgjcache.benchmarks;

import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;

/**
 * This JVM's JIT compiler. With more busy threads than cores it gets a tenth of one, and would
 * still be at work, and taking time from the load, minutes into a measurement.
 */
final class Jit {
  private static final Duration GLANCE = Duration.ofMillis(100);
  private static final int MOST_GLANCES = 100;

  private Jit() {}

  /** Waits until the JVM is idle, and returns all the milliseconds that it has spent compiling. */
  static long catchUp() {
    for (int glance = 0; glance < MOST_GLANCES; glance++) {
      Duration before = processorTime();
      LockSupport.parkNanos(GLANCE.toNanos());
      if (processorTime().minus(before).compareTo(GLANCE.dividedBy(4)) < 0) {
        break;
      }
    }
    return ManagementFactory.getCompilationMXBean().getTotalCompilationTime();
  }

  private static Duration processorTime() {
    return ProcessHandle.current().info().totalCpuDuration().orElse(Duration.ZERO);
  }
}
