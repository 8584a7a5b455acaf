package org.pgjcache.benchmarks.drivers;

/** One subject, set up to repeat one operation. */
public interface Driver extends AutoCloseable {
  /** Stores the data that the operation works on. Only one JVM does. */
  void load();

  /**
   * Reads every key once, as a node that has run for a while has, if the operation draws some of
   * them rarely.
   */
  default void readAll() {}

  /** Returns something that depends on the result, so that the work cannot be optimized away. */
  long step();

  /** Runs, unmeasured, before each step of an operation that needs it. */
  default void reset() {}

  default long acknowledgedWrites() {
    return 0;
  }

  @Override
  void close();
}
