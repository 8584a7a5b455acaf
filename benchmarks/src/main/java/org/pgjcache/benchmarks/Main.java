package org.pgjcache.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.function.Predicate;
import org.pgjcache.benchmarks.cases.Case;
import org.pgjcache.benchmarks.cases.Cases;
import org.pgjcache.benchmarks.endurance.Churn;
import org.pgjcache.benchmarks.endurance.Growth;
import org.pgjcache.benchmarks.endurance.HeldSnapshot;
import org.pgjcache.benchmarks.endurance.ManyCaches;
import org.pgjcache.benchmarks.endurance.Weights;
import org.pgjcache.benchmarks.following.Following;
import org.pgjcache.benchmarks.report.Chart;
import org.pgjcache.benchmarks.report.Report;
import org.pgjcache.benchmarks.runner.Comparison;
import org.pgjcache.benchmarks.runner.Measurement;
import org.pgjcache.benchmarks.runner.Peer;
import org.pgjcache.benchmarks.runner.Schedule;
import org.pgjcache.benchmarks.servers.Servers;
import org.pgjcache.testkit.Jvm;
import org.slf4j.LoggerFactory;

/** Runs what {@code benchmarks/run.sh} is asked for. Only whole runs rewrite the manual. */
public final class Main {
  private static final Path PAGE = Path.of("docs", "performance.md");

  private static final Duration SNAPSHOT_HELD = Duration.ofMinutes(5);

  private Main() {}

  public static void main(String[] arguments) throws Exception {
    String mode = arguments[0];
    try (var unused = new Servers()) {
      switch (mode) {
        case "growth" -> publish("growth", Growth.measure(List.of(100_000, 1_000_000, 10_000_000)));
        case "churn" -> publish("churn", Churn.measure());
        case "following" -> publish("following", Following.measure());
        case "memory" -> publish("memory", ManyCaches.measure());
        case "weights" -> publish("weights", Weights.measure());
        case "full" -> {
          Report report = compare(one -> true, Schedule.FULL);
          publish("ratios", report.ratios());
          publish("rates", report.rates());
          System.out.println(report.targets());
          Files.writeString(
              PAGE.resolveSibling("performance.svg"), new Chart(report.results()).svg());
        }
        case "snapshot" -> {
          if (arguments.length > 1) {
            System.out.println(
                HeldSnapshot.measure(Duration.ofSeconds(Long.parseLong(arguments[1]))));
          } else {
            publish("snapshot", HeldSnapshot.measure(SNAPSHOT_HELD));
          }
        }
        case "quick" -> show(compare(Case::inQuickRun, Schedule.QUICK));
        case "smoke" ->
            show(
                compare(
                    one -> arguments.length < 2 || one.name().matches(arguments[1]),
                    Schedule.SMOKE));
        default -> show(compare(one -> one.name().matches(mode), Schedule.FULL));
      }
    } catch (Exception e) {
      LoggerFactory.getLogger(Main.class).error("The run failed", e);
      System.exit(1);
    }
    // Redisson's threads would keep the JVM alive.
    System.exit(0);
  }

  private static Report compare(Predicate<Case> chosen, Schedule schedule) throws Exception {
    var results = new ArrayList<Measurement>();
    try (var second = new Jvm(Peer.class, new Properties(), Servers.jvmOptions())) {
      for (Case benchmark : Cases.ALL.stream().filter(chosen).toList()) {
        try (var comparison = new Comparison(benchmark, schedule, second)) {
          List<Measurement> measured = comparison.measure();
          new Report(measured).rates().lines().skip(2).forEach(System.out::println);
          results.addAll(measured);
        }
      }
    }
    return new Report(results);
  }

  private static void show(Report report) throws IOException {
    Path target = Path.of("benchmarks", "target");
    System.out.println(report.ratios() + "\n" + report.targets());
    Files.writeString(
        target.resolve("results.md"),
        String.join("\n", report.ratios(), report.targets(), report.rates()));
    Files.writeString(target.resolve("results.svg"), new Chart(report.results()).svg());
  }

  private static void publish(String name, String table) throws IOException {
    System.out.println(table);
    Report.publish(PAGE, name, table);
  }
}
