package org.pgjcache.benchmarks.report;

import com.google.errorprone.annotations.FormatMethod;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import org.pgjcache.benchmarks.runner.Measurement;
import org.pgjcache.benchmarks.servers.ServerWork;

/** Renders results as Markdown tables. */
public record Report(List<Measurement> results) {
  public String ratios() {
    var table =
        new StringBuilder(
            "| Alternative | Workload | pgjcache, calls a second | Alternative, calls a second | Ratio |\n|---|---|--:|--:|--:|\n");
    for (Alternative alternative : Alternatives.ALL) {
      String heading = alternative.label();
      for (Ratio ratio : alternative.ratios(results)) {
        table.append(
            format(
                "| %s | %s | %,.0f | %,.0f | %s |\n",
                heading,
                ratio.workload(),
                ratio.ours(),
                ratio.theirs(),
                ratio.isLoss() ? "**" + times(ratio.value()) + "**" : times(ratio.value())));
        heading = "";
      }
    }
    return table.toString();
  }

  /** Returns a table of the ratios that have a target, or nothing if none was measured. */
  public String targets() {
    var rows = new StringBuilder();
    for (Alternative alternative : Alternatives.ALL) {
      for (Ratio ratio : alternative.ratios(results)) {
        ratio
            .target()
            .ifPresent(
                target ->
                    rows.append(
                        format(
                            "| %s | %s | %s | %s | %s |\n",
                            alternative.label(),
                            ratio.workload(),
                            times(ratio.value()),
                            times(target),
                            ratio.value() >= target ? "met" : "**missed**")));
      }
    }
    return rows.isEmpty()
        ? ""
        : "| Alternative | Workload | Ratio | Target | |\n|---|---|--:|--:|---|\n" + rows;
  }

  public String rates() {
    var table =
        new StringBuilder(
            "| Case | Subject | Calls a second | Spread | p99, µs | Allocated, bytes | Statements | Transaction ids |\n|---|---|--:|--:|--:|--:|--:|--:|\n");
    for (Measurement result : results) {
      table.append(
          format(
              "| %s | %s | %,.0f | ±%.0f%% | %,.1f | %,.0f | %s |\n",
              result.subject() == result.benchmark().subjects().get(0)
                  ? result.benchmark().name()
                  : "",
              result.subject().label,
              result.rate(),
              100 * result.spread(),
              result.p99Micros(),
              result.allocated(),
              work(result.work())));
    }
    return table.toString();
  }

  /** Replaces what stands between a page's two comments of this name. */
  public static void publish(Path page, String name, String content) throws IOException {
    String begin = "<!-- " + name + " -->\n";
    String text = Files.readString(page);
    Files.writeString(
        page,
        text.substring(0, text.indexOf(begin) + begin.length())
            + content
            + text.substring(text.indexOf("<!-- /" + name + " -->")));
  }

  @FormatMethod
  public static String format(String pattern, Object... arguments) {
    return String.format(Locale.ROOT, pattern, arguments);
  }

  private static String work(@Nullable ServerWork work) {
    return work == null ? "|" : format("%.3f | %.3f", work.statements(), work.transactionIds());
  }

  static String times(double ratio) {
    return new BigDecimal(ratio)
            .round(new MathContext(ratio < 1 ? 2 : 3))
            .stripTrailingZeros()
            .toPlainString()
        + "x";
  }
}
