package org.pgjcache.benchmarks.runner;

import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.pgjcache.benchmarks.cases.Cases;
import org.pgjcache.benchmarks.drivers.Driver;
import org.pgjcache.benchmarks.stores.Subject;

/**
 * What JMH runs. It takes the driver that the runner has set up, or in a forked JVM sets up its
 * own.
 */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init") // JMH calls the set-up
public class Steps {
  static final AtomicReference<@Nullable Driver> PREPARED = new AtomicReference<>();

  @Param("get")
  public String benchmark;

  @Param("DEFAULT")
  public String subject;

  private Driver driver;

  @Setup
  public void open() {
    Driver prepared = PREPARED.get();
    driver = prepared != null ? prepared : Cases.named(benchmark).driver(Subject.valueOf(subject));
    if (prepared == null) {
      driver.load();
      Jit.warmUp(driver::step);
    }
  }

  @TearDown
  public void close() {
    if (PREPARED.get() == null) {
      driver.close();
    }
  }

  @Benchmark
  public long step() {
    return driver.step();
  }

  @Benchmark
  public long stepAfterReset(Reset reset) {
    return driver.step();
  }

  /** Resets before each step, off the clock. */
  @State(Scope.Thread)
  public static class Reset {
    @Setup(Level.Invocation)
    public void reset(Steps steps) {
      steps.driver.reset();
    }
  }
}
