package org.pgjcache.internal.admin;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.pgjcache.internal.admin.Doctor.Finding;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.config.Setting;
import org.pgjcache.internal.config.Settings;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.feed.NodeStatusStore;
import org.pgjcache.internal.store.schema.Inspector;
import org.pgjcache.internal.store.schema.Inspector.TableSize;

/** The doctor's checks of what makes the tables grow without end. */
final class GrowthChecks {
  /** Fewer dead rows than this are no matter, whatever their share. */
  private static final long MANY_DEAD_ROWS = 100_000;

  // Vacuum leaves a table as large as it has been, and writers scan the small ones whole.
  private static final long SPARE_BYTES = 8 << 20;
  private static final long BYTES_FOR_A_ROW = 64 << 10;

  /** The caches with the most entries are named, and the others counted. */
  private static final int MOST_NAMED = 10;

  private final Database database;
  private final Inspector inspector;
  private final Settings settings;

  GrowthChecks(Database database, Inspector inspector, Settings settings) {
    this.database = database;
    this.inspector = inspector;
    this.settings = settings;
  }

  List<Finding> bloat() {
    var findings = new ArrayList<Finding>();
    String entryTable = database.start().table();
    TableSize entries = inspector.table();
    if (isMostlyDead(entries)) {
      findings.add(deadRows(entryTable, entries));
    }
    inspector
        .otherTables()
        .forEach(
            (name, size) -> {
              if (isMostlyDead(size)) {
                findings.add(deadRows(name, size));
              } else if (size.bytes() > SPARE_BYTES + size.liveRows() * BYTES_FOR_A_ROW) {
                findings.add(
                    Finding.warning(
                        "bloat",
                        describe(name, size),
                        "end any long-running transaction, then VACUUM FULL the table, which locks it for a moment"));
              }
            });
    return findings.isEmpty()
        ? List.of(
            Finding.ok("bloat", describe(entryTable, entries) + "; the other tables are sound"))
        : findings;
  }

  /** A bound is a setting of the nodes, so it is known only from them and from our own settings. */
  List<Finding> unboundedCaches() {
    Map<String, Long> eternal = inspector.eternalEntries();
    Set<String> bounded = new NodeStatusStore(database).bounded(eternal.keySet());
    List<String> unbounded =
        eternal.entrySet().stream()
            .filter(cache -> !bounded.contains(cache.getKey()) && !isBoundedHere(cache.getKey()))
            .sorted(Map.Entry.<String, Long>comparingByValue().reversed())
            .map(cache -> Messages.quote(cache.getKey()) + " (" + cache.getValue() + ")")
            .toList();
    if (unbounded.isEmpty()) {
      return List.of(Finding.ok("growth", "every cache has an expiry or a size bound"));
    }
    int named = Math.min(unbounded.size(), MOST_NAMED);
    return List.of(
        Finding.warning(
            "growth",
            "entries never expire, and no node reports a size bound, in "
                + String.join(", ", unbounded.subList(0, named))
                + (named < unbounded.size() ? " and " + (unbounded.size() - named) + " more" : ""),
            "unless their keys are few, set "
                + Setting.TIME_TO_LIVE
                + ", "
                + Setting.MAX_ENTRIES
                + " or "
                + Setting.MAX_SIZE));
  }

  private boolean isBoundedHere(String name) {
    CacheSettings cache = settings.namespace(name);
    return cache.maxEntries() != CacheSettings.UNBOUNDED
        || cache.maxSize() != CacheSettings.UNBOUNDED;
  }

  private static boolean isMostlyDead(TableSize size) {
    return size.deadRows() >= Math.max(MANY_DEAD_ROWS, size.liveRows());
  }

  private static Finding deadRows(String table, TableSize size) {
    return Finding.warning(
        "bloat",
        describe(table, size),
        "end any long-running transaction, which keeps vacuum from working, then VACUUM the table");
  }

  private static String describe(String table, TableSize size) {
    return table
        + " has "
        + size.deadRows()
        + " dead rows to "
        + size.liveRows()
        + " live ones, in "
        + Messages.size(size.bytes());
  }
}
