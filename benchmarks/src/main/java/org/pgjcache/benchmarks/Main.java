package org.pgjcache.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.function.Predicate;
import org.pgjcache.testkit.Jvm;
import org.slf4j.LoggerFactory;

/** Runs what {@code benchmarks/run.sh} is asked for. Only whole runs rewrite the manual. */
public final class Main {
  private static final Path PAGE = Path.of("docs", "performance.md");

  private static final Duration FULL_ROUND = Duration.ofSeconds(1);
  private static final Duration QUICK_ROUND = Duration.ofMillis(600);

  private Main() {}

  public static void main(String[] arguments) throws Exception {
    String mode = arguments[0];
    try (var unused = new Servers()) {
      switch (mode) {
        case "growth" -> publish("growth", Growth.measure(List.of(100_000, 1_000_000, 10_000_000)));
        case "churn" -> publish("churn", Churn.measure());
        case "memory" -> publish("memory", ManyCaches.measure());
        case "weights" -> publish("weights", Weights.measure());
        case "full" -> {
          Report report = compare(one -> true, FULL_ROUND);
          publish("ratios", report.ratios());
          publish("rates", report.rates());
          System.out.println(report.targets());
          Files.writeString(PAGE.resolveSibling("performance.svg"), report.chart());
        }
        default -> {
          Report report =
              mode.equals("quick")
                  ? compare(Case::inQuickRun, QUICK_ROUND)
                  : compare(one -> one.name().matches(mode), FULL_ROUND);
          System.out.println(report.ratios() + "\n" + report.targets());
          Files.writeString(
              Path.of("benchmarks", "target", "results.md"),
              String.join("\n", report.ratios(), report.targets(), report.rates()));
          Files.writeString(Path.of("benchmarks", "target", "results.svg"), report.chart());
        }
      }
    } catch (Exception e) {
      LoggerFactory.getLogger(Main.class).error("The run failed", e);
      System.exit(1);
    }
    // Redisson's threads would keep the JVM alive.
    System.exit(0);
  }

  private static Report compare(Predicate<Case> chosen, Duration round) throws Exception {
    var results = new ArrayList<Measurement>();
    try (var second = new Jvm(Peer.class, new Properties(), Servers.jvmOptions())) {
      for (Case benchmark : Case.ALL.stream().filter(chosen).toList()) {
        try (var comparison = new Comparison(benchmark, round, second)) {
          List<Measurement> measured = comparison.measure();
          new Report(measured).rates().lines().skip(2).forEach(System.out::println);
          results.addAll(measured);
        }
      }
    }
    return new Report(results);
  }

  private static void publish(String name, String table) throws IOException {
    System.out.println(table);
    Report.publish(PAGE, name, table);
  }
}
