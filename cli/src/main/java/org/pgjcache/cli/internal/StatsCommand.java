package org.pgjcache.cli.internal;

import java.util.ArrayList;
import java.util.List;
import org.pgjcache.internal.admin.Installation;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.store.Inspector;
import picocli.CommandLine.Command;

@Command(
    name = "stats",
    description =
        "Shows each cache's size and subscribers, and the table's size. Reads the whole table.")
final class StatsCommand extends BaseCommand {
  private static final String ROW = "%12s %10s %11s %12s  %s";

  @Override
  public Integer call() {
    try (Installation installation = target.installation()) {
      Inspector inspector = installation.inspect();
      List<Inspector.CacheSize> caches = inspector.caches();
      Inspector.TableSize table = inspector.table();
      var lines =
          new ArrayList<>(
              List.of(ROW.formatted("entries", "expired", "bytes", "subscribers", "cache")));
      caches.forEach(
          cache ->
              lines.add(
                  ROW.formatted(
                      cache.entries(),
                      cache.expired(),
                      Messages.size(cache.bytes()),
                      cache.subscribers(),
                      cache.name())));
      lines.addAll(
          List.of(
              "",
              "Table "
                  + installation.name()
                  + " takes "
                  + Messages.size(table.bytes())
                  + ", with about "
                  + table.deadRows()
                  + " dead rows."));
      report.result(
          Report.object(
              "caches",
              caches.stream()
                  .map(
                      cache ->
                          Report.object(
                              "name",
                              cache.name(),
                              "entries",
                              cache.entries(),
                              "expired",
                              cache.expired(),
                              "bytes",
                              cache.bytes(),
                              "subscribers",
                              cache.subscribers()))
                  .toList(),
              "tableBytes",
              table.bytes(),
              "deadRows",
              table.deadRows()),
          lines);
      return 0;
    }
  }
}
