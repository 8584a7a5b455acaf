package org.pgjcache.internal.follow;

import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.cache.CacheException;
import org.pgjcache.CacheUnavailableException;
import org.pgjcache.internal.base.BackgroundTask;
import org.pgjcache.internal.base.Backoff;
import org.pgjcache.internal.base.Complaint;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.config.Setting;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.connection.Failures;
import org.pgjcache.internal.store.follow.FollowedTable;
import org.pgjcache.internal.store.follow.TriggerStore;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Makes the triggers that a node's rules lack, if it may. */
final class Triggers {
  private static final Logger LOG = LoggerFactory.getLogger(Triggers.class);

  private final Database database;
  private final TriggerStore store;
  private final Runnable onChange;
  private final Backoff backoff = new Backoff(Duration.ofMillis(200), Duration.ofSeconds(10));
  private final Complaint complaint = new Complaint(LOG);
  private final BackgroundTask mending;
  private volatile Map<FollowedTable, List<String>> lacking = Map.of();
  private volatile Deadline pause = new Deadline(Duration.ZERO);

  Triggers(Database database, Runnable onChange) {
    this.database = database;
    this.store = new TriggerStore(database);
    this.onChange = onChange;
    this.mending = new BackgroundTask(database.workers(), this::mend);
  }

  /**
   * Makes them now, or throws if a table cannot be followed. One that stays busy is left for later.
   */
  void require(List<Rule> rules) {
    var deadline = new Deadline(database.settings().connectTimeout());
    var reasons = new ArrayList<String>();
    Catalog catalog = Catalog.survey(store, rules);
    for (Rule rule : rules) {
      catalog
          .of(rule)
          .obstacleFor(rule.columns())
          .ifPresent(why -> reasons.add(cannot(catalog.of(rule), why)));
    }
    if (reasons.isEmpty()) {
      lacking(rules, catalog)
          .forEach(
              (table, columns) ->
                  refusal(table, columns, deadline)
                      .filter(any -> !table.hasTrigger())
                      .ifPresent(reasons::add));
    }
    if (!reasons.isEmpty()) {
      throw new CacheException(reasons.stream().distinct().collect(Collectors.joining(". ")));
    }
  }

  /** Has them made in the background, less and less often while that does not help. */
  void mendSoon(List<Rule> rules, Catalog catalog) {
    lacking = lacking(rules, catalog);
    if (lacking.isEmpty()) {
      backoff.reset();
      pause = new Deadline(Duration.ZERO);
    } else if (pause.hasPassed()) {
      pause = new Deadline(backoff.next());
      mending.request();
    }
  }

  private void mend() {
    lacking.forEach(
        (table, columns) ->
            refusal(table, columns, new Deadline(Duration.ZERO))
                .map(why -> table.hasTrigger() ? "Each change may empty a cache. " + why : why)
                .ifPresent(complaint::make));
  }

  /** Tries to make a trigger, and returns what stands in the way for good. */
  private Optional<String> refusal(FollowedTable table, List<String> columns, Deadline deadline) {
    String why =
        database.settings().autoCreate()
            ? "this role does not own it or may not create in its schema"
            : Setting.AUTO_CREATE + " is off";
    if (database.settings().autoCreate() && table.mayAlter()) {
      try {
        var tries = new Backoff(Duration.ofMillis(100), Duration.ofSeconds(1));
        while (!store.tryFollow(table.name(), columns)
            && !deadline.hasPassed()
            && !Thread.currentThread().isInterrupted()) {
          LockSupport.parkNanos(tries.next().toNanos());
        }
        onChange.run();
        return Optional.empty();
      } catch (CacheUnavailableException e) {
        throw e;
      } catch (CacheException e) {
        why =
            e.getCause() instanceof SQLException cause
                ? Failures.reason(cause)
                : String.valueOf(e.getMessage());
      }
    }
    return Optional.of(
        cannot(
            table,
            "it needs a trigger, and " + why + ". As its owner, run: " + table.command(columns)));
  }

  private static String cannot(FollowedTable table, String why) {
    return "Table " + table.name() + " cannot be followed, because " + why;
  }

  private static Map<FollowedTable, List<String>> lacking(List<Rule> rules, Catalog catalog) {
    var wanted = new LinkedHashMap<FollowedTable, List<String>>();
    for (Rule rule : rules) {
      if (catalog.of(rule).obstacleFor(rule.columns()).isEmpty()) {
        wanted.merge(
            catalog.of(rule),
            rule.columns(),
            (some, more) -> Stream.concat(some.stream(), more.stream()).distinct().toList());
      }
    }
    wanted.entrySet().removeIf(table -> table.getKey().logs(table.getValue()));
    return wanted;
  }
}
