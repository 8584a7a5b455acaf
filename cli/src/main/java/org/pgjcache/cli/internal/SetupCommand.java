package org.pgjcache.cli.internal;

import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.admin.Setup;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "setup",
    description =
        "Creates the tables, or upgrades and repairs those that are there. Safe to repeat.")
final class SetupCommand extends SchemaCommand {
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

  @Option(
      names = "--tablespace",
      paramLabel = "NAME",
      description =
          "Keep the tables and their indexes in this tablespace. Moving locks them while they are copied.")
  private @Nullable String tablespace;

  @Option(
      names = "--force",
      description = "Drop the tables first, with all entries, grants and isolation.")
  private boolean force;

  @Option(
      names = "--print",
      description = "Print the DDL for a new installation, and connect to nothing.")
  private boolean print;

  @Override
  public Integer call() {
    if (tablespace != null && tablespace.isEmpty()) {
      throw new IllegalArgumentException(
          "--tablespace needs a name; the usual default is pg_default");
    }
    Set<Setup.Option> options = EnumSet.noneOf(Setup.Option.class);
    if (isolated) {
      options.add(Setup.Option.ISOLATE_USERS);
    }
    if (distributed) {
      options.add(Setup.Option.DISTRIBUTE);
    }
    if (force) {
      options.add(Setup.Option.WIPE);
    }
    var setup =
        new Setup(Optional.ofNullable(logged), options, roles, Optional.ofNullable(tablespace));
    if (print) {
      output.raw(connection.offline().setupScript(setup));
      return 0;
    }
    return change(installation -> installation.setUp(setup), "was set up already");
  }
}
