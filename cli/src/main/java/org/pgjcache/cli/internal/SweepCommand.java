package org.pgjcache.cli.internal;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "sweep", description = "Deletes the rows of expired entries.")
final class SweepCommand extends BaseCommand {
  @Parameters(arity = "0..1", paramLabel = "CACHE", description = "Only in this cache.")
  private @Nullable String name;

  @Override
  public Integer call() {
    long deleted = connection.admin().sweep(Optional.ofNullable(name), output.progress("deleted"));
    output.result(Output.object("deleted", deleted), "Deleted " + deleted + ".");
    return 0;
  }
}
