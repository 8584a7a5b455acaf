package org.pgjcache.cli.internal;

import java.util.List;
import java.util.function.BiFunction;
import org.pgjcache.internal.admin.Admin;
import org.pgjcache.internal.admin.Installation;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** A command that changes the triggers of the application's tables. */
abstract class TriggerCommand extends BaseCommand {
  @Option(
      names = "--print",
      description = "Print the SQL, for a migration, and connect to nothing.")
  private boolean print;

  @Parameters(
      arity = "1..*",
      paramLabel = "TABLE",
      description = "A table as SQL names it, such as price or shop.\"Price\".")
  private List<String> tables = List.of();

  final int run(
      BiFunction<Admin, List<String>, String> script,
      BiFunction<Installation, List<String>, List<String>> work) {
    if (print) {
      output.raw(script.apply(connection.offline(), tables));
      return 0;
    }
    try (Installation installation = connection.admin().installation()) {
      List<String> lines = work.apply(installation, tables);
      output.result(Output.object("done", lines), lines);
      return 0;
    }
  }
}
