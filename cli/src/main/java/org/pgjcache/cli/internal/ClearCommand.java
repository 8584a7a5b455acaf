package org.pgjcache.cli.internal;

import org.pgjcache.internal.admin.CacheAdmin;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "clear",
    description = "Removes all of a cache's entries from the table and from every near cache.")
final class ClearCommand extends CacheCommand {
  @SuppressWarnings("UnusedVariable") // picocli refuses the command without it
  @Option(names = "--yes", required = true, description = "Confirms it.")
  private boolean yes;

  @Override
  int run(CacheAdmin cache) {
    remarkIfUnknown(cache);
    long removed = cache.clear(output.progress("removed"));
    output.result(Output.object("removed", removed), "Removed " + removed + ".");
    return 0;
  }
}
