package org.pgjcache.internal.region;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.near.Copy;
import org.pgjcache.internal.node.Namespace;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.entry.Expiry;
import org.pgjcache.internal.store.entry.FenceWriter;
import org.pgjcache.internal.store.entry.FenceWriter.Stamped;
import org.pgjcache.internal.store.entry.Row;

/** A region's rows, as bytes: how they are read and filled. */
final class FencedRows {
  private final Database database;
  private final Namespace namespace;
  private final FenceWriter writer;

  FencedRows(Database database, Namespace namespace) {
    CacheSettings cache = namespace.settings();
    this.database = database;
    this.namespace = namespace;
    this.writer =
        new FenceWriter(
            database, cache.name(), cache.timeToLive().map(Expiry::after).orElse(Expiry.NEVER));
  }

  /** Reads and keeps copies of live entries and marks, and reports the rows that are neither. */
  Map<Key, Copy> fetch(List<Key> keys, Consumer<Row> vacant) {
    return namespace.lookups().fetch(database, keys, row -> row.isLive() || isMark(row), vacant);
  }

  /** Returns those keys that have a value from after this time, without reading the values. */
  List<Key> filledAfter(long time, List<Key> keys) {
    return namespace
        .lookups()
        .readOrMiss(database, () -> namespace.reader().probeAll(database, keys), List.<Row>of())
        .stream()
        .filter(row -> row.isLive() && row.fence() > time)
        .map(Row::key)
        .toList();
  }

  /** Returns the marks that exist, from their local copies if all have one. */
  Map<Key, Copy> marks(List<Key> keys) {
    var copies = new HashMap<Key, Copy>();
    for (Key key : keys) {
      Copy copy = namespace.lookups().peek(key);
      if (copy == null) {
        return fetch(keys, row -> {});
      }
      copies.put(key, copy);
    }
    namespace.counts().nearHits.increment();
    return copies;
  }

  /** Creates the marks that are missing, and returns the time, or 0 in an outage. */
  long createMarks(List<Key> keys) {
    return namespace.lookups().orMiss(database, () -> writer.mark(keys), 0L);
  }

  /** Offers one batch of distinct keys, in key order, and returns how many were stored. */
  int fill(List<Stamped> batch) {
    try {
      return namespace
          .lookups()
          .orMiss(database, () -> namespace.counts().stores().time(() -> writer.fill(batch)), 0);
    } finally {
      for (Stamped entry : batch) {
        namespace.drop(entry.encoded().key());
        namespace.noteStored(entry.encoded().size());
      }
    }
  }

  /** A mark is a fence that stays, with no value. */
  private static boolean isMark(Row row) {
    return row.value() == null && row.fence() != 0 && row.remainingMicros() == Row.ETERNAL;
  }
}
