package org.pgjcache.benchmarks;

import com.google.errorprone.annotations.FormatMethod;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;

/** Renders results as Markdown tables and an SVG chart. */
record Report(List<Measurement> results) {
  private static final int LEFT = 300;
  private static final int PER_DECADE = 105;
  private static final int ROW = 22;

  String targets() {
    var table = new StringBuilder("| Ratio of rates | Measured | Target | |\n|---|--:|--:|---|\n");
    Target.ALL.forEach(
        target ->
            target
                .ratio(results)
                .ifPresent(
                    ratio ->
                        table.append(
                            format(
                                "| %s | %s | %s | %s |\n",
                                target.name(),
                                times(ratio),
                                times(target.least()),
                                ratio >= target.least() ? "met" : "**missed**"))));
    return table.toString();
  }

  String rates() {
    var table =
        new StringBuilder(
            "| Case | Subject | Calls a second | Spread | p99, µs | Allocated, bytes |\n|---|---|--:|--:|--:|--:|\n");
    for (Measurement result : results) {
      table.append(
          format(
              "| %s | %s | %,.0f | ±%.0f%% | %,.1f | %,.0f |\n",
              result.subject() == result.benchmark().subjects().get(0)
                  ? result.benchmark().name()
                  : "",
              result.subject().label,
              result.rate(),
              100 * result.spread(),
              result.p99Micros(),
              result.allocated()));
    }
    return table.toString();
  }

  /** Draws each target's ratio as a bar from 1x, on a logarithmic scale from 0.1x. */
  String chart() {
    List<Target> measured =
        Target.ALL.stream().filter(target -> target.ratio(results).isPresent()).toList();
    int bottom = 40 + ROW * measured.size();
    var svg =
        new StringBuilder(
            format(
                """
        <svg xmlns="http://www.w3.org/2000/svg" width="900" height="%d" font-family="sans-serif" font-size="12">
        <rect width="100%%" height="100%%" fill="white"/>
        <text x="10" y="20" font-weight="bold">pgjcache's rate over the baseline's. Blue met its target (the black mark); orange missed it.</text>
        """,
                bottom + 25));
    for (double ratio : List.of(0.1, 1.0, 10.0, 100.0, 1000.0)) {
      svg.append(
          format(
              "<path d=\"M%.0f 32V%d\" stroke=\"#ccc\"/><text x=\"%1$.0f\" y=\"%d\" text-anchor=\"middle\">%s</text>\n",
              x(ratio), bottom, bottom + 15, times(ratio)));
    }
    for (int i = 0; i < measured.size(); i++) {
      Target target = measured.get(i);
      double ratio = target.ratio(results).orElseThrow();
      int y = 40 + ROW * i;
      svg.append(
              format(
                  "<text x=\"%d\" y=\"%d\" text-anchor=\"end\">%s</text>",
                  LEFT - 10, y + 11, target.name()))
          .append(
              format(
                  "<rect x=\"%.0f\" y=\"%d\" width=\"%.0f\" height=\"14\" fill=\"%s\"/>",
                  Math.min(x(1), x(ratio)),
                  y,
                  Math.abs(x(ratio) - x(1)),
                  ratio >= target.least() ? "#336791" : "#e08a1e"))
          .append(
              format(
                  "<path d=\"M%.0f %dv18\" stroke=\"black\" stroke-width=\"2\"/>",
                  x(target.least()), y - 2))
          .append(
              format(
                  "<text x=\"%.0f\" y=\"%d\">%s</text>\n",
                  x(Math.max(1, Math.max(ratio, target.least()))) + 6, y + 11, times(ratio)));
    }
    return svg.append("</svg>\n").toString();
  }

  /** Replaces what stands between a page's two comments of this name. */
  static void publish(Path page, String name, String content) throws IOException {
    String begin = "<!-- " + name + " -->\n";
    String text = Files.readString(page);
    Files.writeString(
        page,
        text.substring(0, text.indexOf(begin) + begin.length())
            + content
            + text.substring(text.indexOf("<!-- /" + name + " -->")));
  }

  @FormatMethod
  static String format(String pattern, Object... arguments) {
    return String.format(Locale.ROOT, pattern, arguments);
  }

  private static String times(double ratio) {
    return new BigDecimal(ratio)
            .round(new MathContext(ratio < 1 ? 2 : 3))
            .stripTrailingZeros()
            .toPlainString()
        + "x";
  }

  private static double x(double ratio) {
    return LEFT + PER_DECADE * (1 + Math.log10(Math.max(0.1, ratio)));
  }
}
