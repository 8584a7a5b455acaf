package org.pgjcache.benchmarks.following;

import java.util.List;
import java.util.stream.IntStream;
import org.pgjcache.benchmarks.report.Report;

/** One figure in rounds without and with the cache, which took turns. */
record Cost(String name, List<Double> without, List<Double> with, String target) {
  static final String HEAD = "| Case | Without | With | Ratio | Target |\n|---|--:|--:|--:|---|\n";

  String row() {
    double ratio =
        Writers.median(
            IntStream.range(0, with.size())
                .mapToObj(round -> with.get(round) / without.get(round))
                .toList());
    return Report.format(
        "| %s | %,.0f | %,.0f | %.2fx | %s |\n",
        name, Writers.median(without), Writers.median(with), ratio, target);
  }
}
