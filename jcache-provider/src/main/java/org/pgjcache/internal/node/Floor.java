package org.pgjcache.internal.node;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.connection.Session;
import org.pgjcache.internal.store.connection.Transaction;
import org.pgjcache.internal.store.entry.Batches;
import org.pgjcache.internal.store.entry.Change;
import org.pgjcache.internal.store.entry.EncodedEntry;
import org.pgjcache.internal.store.entry.FenceWriter;
import org.pgjcache.internal.store.entry.Row;

/**
 * The row that makes a cache remember when its keys were written, and the clock that those times go
 * by. Loads that hold no claim need both.
 */
public final class Floor {
  /** Within this, clocks drift apart by less than a statement takes. */
  private static final Duration TRUSTED_FOR = Duration.ofMillis(100);

  /** The most absent keys that get a tombstone each, as in {@code remove.sql}. */
  private static final int MOST_TOMBSTONES = 128;

  private record Seen(long incarnation, Deadline trusted) {}

  private final Namespace namespace;
  private final Database database;
  private final LongSupplier incarnation;
  private volatile @Nullable Seen seen;
  private volatile boolean wanted;

  Floor(Namespace namespace, Database database, LongSupplier incarnation) {
    this.namespace = namespace;
    this.database = database;
    this.incarnation = incarnation;
  }

  /**
   * Sees to it that the row is there and the clock is set, unless that has just been done. If the
   * row is lost meanwhile, offers are refused.
   */
  public void lay() {
    Seen last = seen;
    long current = incarnation.getAsLong();
    if (last == null || last.incarnation() != current || last.trusted().hasPassed()) {
      namespace.writer().layFloor(database, last == null && !namespace.following().isOn());
      seen = new Seen(current, new Deadline(TRUSTED_FOR));
    }
  }

  /** Has the row laid before this node's first remove, however that is made. */
  public void want() {
    wanted = true;
  }

  void layIfWanted() {
    if (wanted && seen == null) {
      lay();
    }
  }

  /** Returns a time, by the database's clock, from which work that began at this moment dates. */
  public long timeAt(long nanos) {
    return database.clock().lowerBoundAt(namespace.following().asOf(nanos));
  }

  /** Turns away the loads that have begun and have no row, as a clear must before it deletes. */
  public void raise(Session session) {
    if (session instanceof Transaction transaction) {
      namespace.overtakeLoads(transaction);
      return;
    }
    layIfWanted();
    namespace.write(
        database,
        Change.of(Change.Action.UNGUARD, Change.Condition.ANY),
        List.of(EncodedEntry.of(FenceWriter.FLOOR)));
  }

  /**
   * Returns those of some outdated keys that must be evicted one by one. Most of a busy table's
   * rows are not cached, and moving the floor evicts all such keys at once.
   */
  public List<Key> sift(List<Key> keys) {
    if (keys.size() <= MOST_TOMBSTONES) {
      return keys;
    }
    var present = new ArrayList<Key>();
    Batches.of(keys, key -> 0)
        .forEach(batch -> present.addAll(namespace.writer().sift(database, batch)));
    // A node may still have a copy of a key that has just been removed.
    namespace.announce(List.of());
    return present;
  }

  /**
   * Returns the rows of one batch of keys, without values, that neither a lock of their own nor one
   * on the whole cache holds.
   */
  public List<Row> unlockedRows(List<Key> keys) {
    List<Row> rows = probe(keys);
    long now = database.clock().lowerBound();
    return rows.stream().anyMatch(row -> isFloor(row) && row.fence() > now)
        ? List.of()
        : rows.stream().filter(row -> !isFloor(row) && row.fence() <= now).toList();
  }

  /** Returns whether the key may have been locked or removed since this moment. */
  public boolean wasEvictedSince(Key key, long nanos) {
    return showsChange(key, nanos, row -> false);
  }

  /** Returns whether it may have been, or has been given a value. */
  public boolean wasChangedSince(Key key, long nanos) {
    return showsChange(key, nanos, Row::isLive);
  }

  private boolean showsChange(Key key, long nanos, Predicate<Row> countsIfYoung) {
    List<Row> rows = probe(List.of(key));
    long elapsedMicros = (System.nanoTime() - nanos) / 1000;
    long moment = timeAt(nanos);
    return rows.stream().noneMatch(Floor::isFloor)
        || rows.stream()
            .anyMatch(
                row ->
                    row.fence() > moment
                        || (row.ageMicros() <= elapsedMicros
                            && (isFloor(row) || countsIfYoung.test(row))));
  }

  private List<Row> probe(List<Key> keys) {
    return namespace
        .reader()
        .probeAll(database, Stream.concat(Stream.of(FenceWriter.FLOOR), keys.stream()).toList());
  }

  private static boolean isFloor(Row row) {
    return row.key().equals(FenceWriter.FLOOR);
  }
}
