package org.pgjcache.cli.internal;

import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.node.Node;
import org.pgjcache.internal.store.SweepStore;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "sweep", description = "Deletes the rows of expired entries.")
final class SweepCommand extends BaseCommand {
  @Parameters(arity = "0..1", paramLabel = "CACHE", description = "Only in this cache.")
  private @Nullable String name;

  @Override
  public Integer call() {
    try (Node node = target.node()) {
      long deleted =
          node.sweeper()
              .sweep(
                  node.database(),
                  name == null ? SweepStore.Scope.ALL : SweepStore.Scope.of(name),
                  report.progress("deleted"));
      report.result(Report.object("deleted", deleted), "Deleted " + deleted + ".");
      return 0;
    }
  }
}
