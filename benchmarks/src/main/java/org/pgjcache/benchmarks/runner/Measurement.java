package org.pgjcache.benchmarks.runner;

import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.pgjcache.benchmarks.cases.Case;
import org.pgjcache.benchmarks.servers.ServerWork;
import org.pgjcache.benchmarks.stores.Subject;

/**
 * One subject's results in one case.
 *
 * @param rates operations a second in each round, over both JVMs if there are two
 * @param allocated bytes an operation, in the measured JVM
 * @param work for each operation, unless the subject runs on Redis or in a JVM of its own
 */
public record Measurement(
    Case benchmark,
    Subject subject,
    List<Double> rates,
    double p99Micros,
    double allocated,
    @Nullable ServerWork work) {
  public double rate() {
    return rates.stream().sorted().toList().get(rates.size() / 2);
  }

  /** Returns half the distance between the slowest and fastest round, as a share of the median. */
  public double spread() {
    return (Collections.max(rates) - Collections.min(rates)) / 2 / rate();
  }
}
