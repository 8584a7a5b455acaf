package org.pgjcache.benchmarks.report;

import static org.pgjcache.benchmarks.report.Report.format;
import static org.pgjcache.benchmarks.report.Report.times;

import java.util.List;
import org.pgjcache.benchmarks.runner.Measurement;

/** Draws each ratio as a bar from 1x, on a logarithmic scale so that losses show beside wins. */
public record Chart(List<Measurement> results) {
  private static final int LEFT = 400;
  private static final int TOP = 70;
  private static final int PER_DECADE = 115;
  private static final int ROW = 18;

  /** A smaller ratio's bar is cut off here, so that it stays clear of the labels. */
  private static final double LEAST_DRAWN = 0.05;

  public String svg() {
    var rows = new StringBuilder();
    int y = TOP;
    for (Alternative alternative : Alternatives.ALL) {
      List<Ratio> ratios = alternative.ratios(results);
      if (!ratios.isEmpty()) {
        rows.append(
            format(
                "<text x=\"10\" y=\"%d\" font-weight=\"bold\">Against: %s</text>\n",
                y + 11, alternative.label()));
        for (Ratio ratio : ratios) {
          y += ROW;
          rows.append(bar(ratio, y));
        }
        y += ROW + ROW / 2;
      }
    }
    return format(
        """
        <svg xmlns="http://www.w3.org/2000/svg" width="930" height="%d" font-family="sans-serif" font-size="12">
        <rect width="100%%" height="100%%" fill="white"/>
        <text x="10" y="20" font-size="14" font-weight="bold">pgjcache's rate divided by each alternative's: blue where it is faster, orange where it is slower</text>
        <text x="10" y="38">One node, 8 threads and 256-byte values, unless a row says otherwise. Four nodes share 16 threads. The scale is logarithmic.</text>
        %s%s</svg>
        """,
        y + 20, grid(y), rows);
  }

  private static String grid(int bottom) {
    var grid = new StringBuilder();
    for (double ratio : List.of(0.1, 1.0, 10.0, 100.0, 1000.0)) {
      grid.append(
          format(
              "<path d=\"M%.0f %dV%d\" stroke=\"%s\"/>\n",
              x(ratio), TOP, bottom, ratio == 1 ? "#555" : "#ddd"));
      for (int y : List.of(TOP - 6, bottom + 14)) {
        grid.append(
            format(
                "<text x=\"%.0f\" y=\"%d\" text-anchor=\"middle\">%s</text>\n",
                x(ratio), y, times(ratio)));
      }
    }
    return grid.toString();
  }

  private static String bar(Ratio ratio, int y) {
    double start = Math.min(x(1), x(ratio.value()));
    double end = Math.max(x(1), x(ratio.value()));
    return format("<text x=\"24\" y=\"%d\">%s</text>", y + 11, ratio.workload())
        + format(
            "<rect x=\"%.1f\" y=\"%d\" width=\"%.1f\" height=\"13\" fill=\"%s\"/>",
            start, y, end - start, ratio.isLoss() ? "#e08a1e" : "#336791")
        + format("<text x=\"%.0f\" y=\"%d\">%s</text>\n", end + 5, y + 11, times(ratio.value()));
  }

  private static double x(double ratio) {
    return LEFT + PER_DECADE * Math.log10(Math.max(1, ratio / LEAST_DRAWN));
  }
}
