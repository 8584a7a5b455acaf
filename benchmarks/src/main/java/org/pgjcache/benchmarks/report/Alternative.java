package org.pgjcache.benchmarks.report;

import java.util.List;
import org.pgjcache.benchmarks.runner.Measurement;
import org.pgjcache.benchmarks.stores.Subject;

/** What a user might choose instead of pgjcache, and the workloads to compare the two on. */
record Alternative(String label, Subject subject, List<Pairing> pairings) {
  /** Leaves out the workloads that a partial run did not measure. */
  List<Ratio> ratios(List<Measurement> results) {
    return pairings.stream()
        .flatMap(pairing -> pairing.against(subject, results).stream())
        .toList();
  }
}
