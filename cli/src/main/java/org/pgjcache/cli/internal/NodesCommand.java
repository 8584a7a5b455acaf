package org.pgjcache.cli.internal;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import org.pgjcache.internal.admin.Installation;
import org.pgjcache.internal.admin.Roster;
import org.pgjcache.internal.admin.Roster.Member;
import org.pgjcache.internal.admin.Roster.Report;
import picocli.CommandLine.Command;

@Command(
    name = "nodes",
    description =
        "Lists the nodes with their leases, subscriptions and hit rates, and shows who is holding up writers.")
final class NodesCommand extends BaseCommand {
  private static final String ROW = "%-19s %8s %-15s %-6s %8s %13s %8s %9s  %s";

  @Override
  public Integer call() {
    try (Installation installation = connection.admin().installation()) {
      Roster roster = installation.roster();
      output.result(
          Output.object(
              "nodes",
              roster.nodes().stream().map(NodesCommand::json).toList(),
              "holdingUpWriters",
              delays(roster)),
          lines(roster));
      return 0;
    }
  }

  private static List<String> lines(Roster roster) {
    var lines = new ArrayList<String>();
    lines.add(
        ROW.formatted(
            "node",
            "process",
            "version",
            "feed",
            "lease",
            "subscriptions",
            "hit rate",
            "reported",
            "host"));
    roster.nodes().forEach(node -> lines.add(line(node)));
    lines.add("");
    List<String> delays = delays(roster);
    delays.forEach(delay -> lines.add("Holding up writers: " + delay + "."));
    if (delays.isEmpty()) {
      lines.add("Nobody is holding up writers.");
    }
    return lines;
  }

  private static List<String> delays(Roster roster) {
    var delays = new ArrayList<>(roster.delays());
    roster
        .nodes()
        .forEach(node -> node.delays().forEach(delay -> delays.add(node.name() + ": " + delay)));
    return delays;
  }

  private static String line(Member node) {
    return ROW.formatted(
        node.id(),
        shown(node.report(), Report::process),
        shown(node.report(), Report::version),
        feed(node),
        shown(
            node.leaseLeft(),
            left -> String.format(Locale.ROOT, "%.1fs", (double) left.toMillis() / 1000)),
        node.subscriptions().size(),
        shown(
            node.report().flatMap(Report::hitRate),
            rate -> String.format(Locale.ROOT, "%.1f%%", rate * 100)),
        shown(node.report(), report -> report.age().toSeconds() + "s ago"),
        shown(node.report(), Report::host)
            + node.role().map(role -> " (role " + role + ")").orElse(""));
  }

  private static Object json(Member node) {
    Optional<Report> report = node.report();
    return Output.object(
        // As text, since many readers of JSON would round it.
        "id", Long.toString(node.id()),
        "role", node.role().orElse(null),
        "host", report.map(Report::host).orElse(null),
        "process", report.map(Report::process).orElse(null),
        "version", report.map(Report::version).orElse(null),
        "feed", feed(node),
        "leaseMillis", node.leaseLeft().map(Duration::toMillis).orElse(null),
        "subscriptions", node.subscriptions(),
        "nearHits", report.map(Report::nearHits).orElse(null),
        "tableHits", report.map(Report::tableHits).orElse(null),
        "misses", report.map(Report::misses).orElse(null),
        "hitRate", report.flatMap(Report::hitRate).orElse(null),
        "reportedMillisAgo", report.map(said -> said.age().toMillis()).orElse(null),
        "holdingUpWriters", node.delays());
  }

  private static String feed(Member node) {
    return node.feed().name().toLowerCase(Locale.ROOT);
  }

  private static <T> String shown(Optional<T> known, Function<T, Object> form) {
    return known.map(form).map(String::valueOf).orElse("-");
  }
}
