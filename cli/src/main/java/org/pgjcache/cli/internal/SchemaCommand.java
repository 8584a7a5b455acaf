package org.pgjcache.cli.internal;

import java.util.ArrayList;
import java.util.function.Function;
import org.pgjcache.internal.admin.Changes;
import org.pgjcache.internal.admin.Installation;

/** A command that changes the tables, and says what it did. */
abstract class SchemaCommand extends BaseCommand {
  /** Runs the work, and reports what it changed, or else this remark on the table. */
  final int change(Function<Installation, Changes> work, String ifUnchanged) {
    try (Installation installation = connection.admin().installation()) {
      Changes changes = work.apply(installation);
      var lines = new ArrayList<String>();
      changes.repaired().forEach(fault -> lines.add("Found: " + fault + "."));
      lines.add(
          "Table "
              + installation.name()
              + " "
              + (changes.any() ? summary(changes) : ifUnchanged)
              + ".");
      output.result(
          Output.object(
              "changed",
              changes.any(),
              "wiped",
              changes.wiped(),
              "upgradedFrom",
              changes.upgradedFrom().orElse(null),
              "repaired",
              changes.repaired()),
          lines);
      return 0;
    }
  }

  private static String summary(Changes changes) {
    if (changes.wiped()) {
      return "was wiped, with all its entries, its grants and any isolation of users, and is set up afresh";
    }
    boolean repaired = !changes.repaired().isEmpty();
    return changes
        .upgradedFrom()
        .map(
            from ->
                "is "
                    + (repaired ? "repaired and " : "")
                    + "upgraded from revision "
                    + from
                    + " to "
                    + Changes.REVISION)
        .orElse(repaired ? "is repaired" : "is set up");
  }
}
