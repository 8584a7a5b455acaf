package org.pgjcache.benchmarks.runner;

import java.time.Duration;

/** How long a case is measured for. */
public record Schedule(Duration round, int rounds, int mostWarmUpRounds) {
  public static final Schedule FULL = new Schedule(Duration.ofSeconds(1), 5, 40);
  public static final Schedule QUICK = new Schedule(Duration.ofMillis(600), 5, 40);

  /** Shows that a case works, and what it asks of the server. Its rates mean little. */
  public static final Schedule SMOKE = new Schedule(Duration.ofMillis(500), 1, 0);
}
