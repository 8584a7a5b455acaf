package org.pgjcache.cli.internal;

import org.pgjcache.internal.admin.Installation;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "upgrade",
    description =
        "Brings an earlier release's tables up to this one, keeping entries and grants. Running nodes go on. Safe to repeat.")
final class UpgradeCommand extends SchemaCommand {
  @Option(
      names = "--print",
      description = "Print the upgrade as one SQL statement, and connect to nothing.")
  private boolean print;

  @Override
  public Integer call() {
    if (print) {
      output.raw(connection.offline().upgradeScript());
      return 0;
    }
    return change(Installation::upgrade, "is up to date");
  }
}
