package org.pgjcache.cli.internal;

import java.util.ArrayList;
import java.util.List;
import org.pgjcache.internal.admin.Installation;
import org.pgjcache.internal.admin.Usage;
import org.pgjcache.internal.base.Messages;
import picocli.CommandLine.Command;

@Command(
    name = "stats",
    description =
        "Shows each cache's size and subscribers, and the table's size. Reads the whole table.")
final class StatsCommand extends BaseCommand {
  private static final String ROW = "%12s %10s %11s %12s  %s";

  @Override
  public Integer call() {
    try (Installation installation = connection.admin().installation()) {
      Usage usage = installation.usage();
      List<Usage.OfCache> caches = usage.caches();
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
                  + Messages.size(usage.tableBytes())
                  + ", with about "
                  + usage.deadRows()
                  + " dead rows."));
      output.result(
          Output.object(
              "caches",
              caches.stream()
                  .map(
                      cache ->
                          Output.object(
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
              usage.tableBytes(),
              "deadRows",
              usage.deadRows()),
          lines);
      return 0;
    }
  }
}
