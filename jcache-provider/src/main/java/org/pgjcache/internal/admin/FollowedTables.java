package org.pgjcache.internal.admin;

import static java.util.Objects.requireNonNull;

import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import javax.cache.CacheException;
import org.pgjcache.internal.base.Backoff;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.config.Setting;
import org.pgjcache.internal.config.TableColumns;
import org.pgjcache.internal.config.TableName;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.connection.Failures;
import org.pgjcache.internal.store.follow.FollowedTable;
import org.pgjcache.internal.store.follow.TriggerScripts;
import org.pgjcache.internal.store.follow.TriggerStore;

/** What an operator does about the triggers of followed tables. */
final class FollowedTables {
  private final Database database;
  private final TriggerStore store;

  FollowedTables(Database database) {
    this.database = database;
    this.store = new TriggerStore(database);
  }

  /** Makes the triggers, and returns a line on each table. */
  List<String> follow(List<String> arguments) {
    List<TableColumns> tables = parse(arguments);
    store
        .obstacle()
        .ifPresent(
            why -> {
              throw new CacheException("No table can be followed, because " + why);
            });
    for (TableColumns one : tables) {
      survey(one.table())
          .obstacleFor(one.columns())
          .ifPresent(
              why -> {
                throw new CacheException(
                    "Table " + one.table() + " cannot be followed, because " + why);
              });
    }
    var lines = new ArrayList<String>();
    for (TableColumns one : tables) {
      run(followScript(store.scripts(), one), one.table());
      FollowedTable table = survey(one.table());
      lines.add(
          "Following "
              + new TableColumns(table.name(), table.logged().stream().sorted().toList())
              + ".");
    }
    return lines;
  }

  /** Removes the triggers, and returns a line on each table. */
  List<String> unfollow(List<String> arguments) {
    var lines = new ArrayList<String>();
    for (TableColumns one : parse(arguments)) {
      FollowedTable table = survey(one.table());
      run(store.scripts().unfollow(one.table()), one.table());
      lines.add(
          "Table "
              + table.name()
              + (table.hasTrigger()
                  ? " is no longer followed."
                  : table.source() == 0 ? " does not exist." : " is not followed."));
    }
    return lines;
  }

  static String followScript(TriggerScripts scripts, TableColumns one) {
    return one.columns().isEmpty()
        ? scripts.followKeys(one.table())
        : scripts.follow(one.table(), one.columns());
  }

  static List<TableColumns> parse(List<String> arguments) {
    return arguments.stream()
        .flatMap(
            argument ->
                TableColumns.parse(argument)
                    .filter(tables -> !tables.isEmpty())
                    .orElseThrow(
                        () ->
                            new IllegalArgumentException(
                                Messages.quote(argument)
                                    + " is not a list of "
                                    + TableColumns.FORM))
                    .stream())
        .toList();
  }

  List<Doctor.Finding> examine() {
    List<TableName> known = store.known();
    Map<TableName, FollowedTable> found = store.survey(known);
    var findings = new ArrayList<Doctor.Finding>();
    store
        .obstacle()
        .filter(any -> !known.isEmpty())
        .ifPresent(
            why ->
                findings.add(
                    new Doctor.Finding(
                        "following",
                        Doctor.Verdict.FAILURE,
                        "no table can be followed, because " + why,
                        "undo that, or run pgjcache unfollow for each table")));
    for (TableName name : known) {
      FollowedTable table = requireNonNull(found.get(name));
      String forget =
          "if nothing follows it any more, run: "
              + table.command(List.of()).replaceFirst("follow", "unfollow");
      if (table.obstacle().isPresent()) {
        findings.add(
            Doctor.Finding.warning(
                "following",
                "table " + name + " cannot be followed, because " + table.obstacle().get(),
                forget));
      } else if (!table.hasTrigger()) {
        findings.add(
            new Doctor.Finding(
                "following",
                Doctor.Verdict.FAILURE,
                "the trigger on table "
                    + name
                    + " is gone or disabled, so nothing of it is served from the cache",
                "as its owner, run: " + table.command(List.of()) + "; or, " + forget));
      } else if (table.isOutdated()) {
        findings.add(
            Doctor.Finding.warning(
                "following",
                "the triggers on table "
                    + name
                    + " have not been made anew since a column or a partition changed, so each change may empty a cache, and a TRUNCATE is noticed late",
                "run: " + table.command(List.of())));
      }
    }
    return findings.isEmpty() && !known.isEmpty()
        ? List.of(
            Doctor.Finding.ok(
                "following",
                known.size() == 1
                    ? "1 table has its trigger"
                    : known.size() + " tables have their triggers"))
        : findings;
  }

  private FollowedTable survey(TableName table) {
    return requireNonNull(store.survey(List.of(table)).get(table));
  }

  private void run(String script, TableName table) {
    var deadline = new Deadline(database.settings().lockTimeout());
    var backoff = new Backoff(Duration.ofMillis(100), Duration.ofSeconds(1));
    try {
      while (!store.tryRun(script)) {
        if (deadline.hasPassed()) {
          throw new CacheException(
              "Table "
                  + table
                  + " stayed in use for longer than "
                  + Setting.LOCK_TIMEOUT
                  + ", and is as it was. Try again");
        }
        LockSupport.parkNanos(backoff.next().toNanos());
      }
    } catch (CacheException e) {
      throw e.getCause() instanceof SQLException cause && Failures.isDenied(cause)
          ? new CacheException(
              "Table "
                  + table
                  + " is as it was: "
                  + Failures.reason(cause)
                  + ". Run this as a superuser. Unless one has made its triggers, its owner can run it after: pgjcache setup --grant OWNER",
              e)
          : e;
    }
  }
}
