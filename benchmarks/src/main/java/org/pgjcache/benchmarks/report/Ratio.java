package org.pgjcache.benchmarks.report;

import java.util.OptionalDouble;

/** pgjcache's rate beside an alternative's, for the same work in the same run. */
record Ratio(String workload, double ours, double theirs, OptionalDouble target) {
  double value() {
    return ours / theirs;
  }

  boolean isLoss() {
    return ours < theirs;
  }
}
