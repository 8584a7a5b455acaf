package org.pgjcache.benchmarks.runner;

import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongSupplier;

/**
 * This JVM's JIT compiler. With more busy threads than cores it gets a tenth of one, and would
 * still be at work, and taking time from the load, minutes into a measurement.
 */
final class Jit {
  private static final Duration GLANCE = Duration.ofMillis(100);
  private static final int MOST_GLANCES = 100;

  private static final Duration SPELL = Duration.ofMillis(500);
  private static final int MOST_SPELLS = 20;

  private Jit() {}

  /**
   * Repeats the work on this thread alone, until that leaves the compiler next to nothing to do.
   */
  static void warmUp(LongSupplier work) {
    long compiled = catchUp();
    for (int spell = 0; spell < MOST_SPELLS; spell++) {
      for (long start = System.nanoTime(); System.nanoTime() - start < SPELL.toNanos(); ) {
        var unused = work.getAsLong();
      }
      long before = compiled;
      compiled = catchUp();
      if (compiled - before < SPELL.toMillis() / 10) {
        return;
      }
    }
  }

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
