package org.pgjcache.cli.internal;

import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.admin.Installation;
import org.pgjcache.internal.store.Layout;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "setup",
    description = "Creates the tables, or adds what they lack. Safe to repeat.")
final class SetupCommand extends BaseCommand {
  @Option(
      names = "--logged",
      negatable = true,
      description =
          "Make entries survive a crash, at the cost of slower writes. Switching rewrites the table.")
  private @Nullable Boolean logged;

  @Option(
      names = "--grant",
      paramLabel = "ROLE",
      description = "Give this role what an application needs. Repeatable.")
  private List<String> roles = new ArrayList<>();

  @Option(
      names = "--isolate-users",
      description = "Let each role see only its own entries, by row-level security.")
  private boolean isolated;

  @Option(
      names = "--distributed",
      description = "Distribute the entry table across a Citus cluster.")
  private boolean distributed;

  @Option(names = "--force", description = "Drop the tables first, with all entries and grants.")
  private boolean force;

  @Option(
      names = "--print",
      description = "Print the DDL for a new installation, and connect to nothing.")
  private boolean print;

  @Override
  public Integer call() {
    Set<Layout.Feature> features = EnumSet.noneOf(Layout.Feature.class);
    if (isolated) {
      features.add(Layout.Feature.ISOLATED);
    }
    if (distributed) {
      features.add(Layout.Feature.DISTRIBUTED);
    }
    var layout = new Layout(Optional.ofNullable(logged), features, roles);
    Layout.Existing existing = force ? Layout.Existing.DROP : Layout.Existing.KEEP;
    if (print) {
      report.raw(Installation.script(target.offline(), layout, existing));
      return 0;
    }
    try (Installation installation = target.installation()) {
      boolean changed = installation.setUp(layout, existing);
      report.result(
          Report.object("changed", changed),
          "Table " + installation.name() + (changed ? " is set up." : " was set up already."));
      return 0;
    }
  }
}
