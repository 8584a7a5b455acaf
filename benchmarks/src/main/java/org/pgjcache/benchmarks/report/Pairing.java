package org.pgjcache.benchmarks.report;

import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import org.pgjcache.benchmarks.runner.Measurement;
import org.pgjcache.benchmarks.stores.Subject;

/**
 * Which rates to compare.
 *
 * @param label for readers who do not know the cases' names
 * @param ours how pgjcache is configured
 * @param target the least ratio that we aim for, if there is one
 */
record Pairing(
    String label, String ourCase, Subject ours, String theirCase, OptionalDouble target) {
  Pairing(String label, String ourCase, Subject ours, String theirCase) {
    this(label, ourCase, ours, theirCase, OptionalDouble.empty());
  }

  Pairing(String label, String sharedCase, Subject ours) {
    this(label, sharedCase, ours, sharedCase);
  }

  Pairing aimingAt(double ratio) {
    return new Pairing(label, ourCase, ours, theirCase, OptionalDouble.of(ratio));
  }

  Optional<Ratio> against(Subject alternative, List<Measurement> results) {
    return rate(results, ourCase, ours)
        .flatMap(
            ourRate ->
                rate(results, theirCase, alternative)
                    .map(theirRate -> new Ratio(label, ourRate, theirRate, target)));
  }

  private static Optional<Double> rate(List<Measurement> results, String name, Subject subject) {
    return results.stream()
        .filter(result -> result.benchmark().name().equals(name) && result.subject() == subject)
        .findFirst()
        .map(Measurement::rate);
  }
}
