package org.pgjcache.benchmarks;

import java.util.Collections;
import java.util.List;

/**
 * One subject's results in one case.
 *
 * @param rates operations a second in each round, over both JVMs if there are two
 * @param allocated bytes an operation, in the measured JVM
 */
record Measurement(
    Case benchmark, Subject subject, List<Double> rates, double p99Micros, double allocated) {
  double rate() {
    return rates.stream().sorted().toList().get(rates.size() / 2);
  }

  /** Returns half the distance between the slowest and fastest round, as a share of the median. */
  double spread() {
    return (Collections.max(rates) - Collections.min(rates)) / 2 / rate();
  }
}
