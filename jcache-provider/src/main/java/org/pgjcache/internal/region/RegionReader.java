package org.pgjcache.internal.region;

import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.near.Copy;
import org.pgjcache.internal.node.Namespace;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.entry.FenceWriter;

/** Finds a region's entries and marks, in local copies or in the table. It never throws. */
final class RegionReader {
  private final Database database;
  private final Namespace namespace;
  private final FencedRows rows;
  private final KnownFences known;
  private final Fallbacks fallbacks;

  RegionReader(
      Database database,
      Namespace namespace,
      FencedRows rows,
      KnownFences known,
      Fallbacks fallbacks) {
    this.database = database;
    this.namespace = namespace;
    this.rows = rows;
    this.known = known;
    this.fallbacks = fallbacks;
  }

  /** Returns the key's local copy, if it is known to be above the floor. */
  @Nullable Copy peek(Key key) {
    Copy floor = namespace.lookups().peek(FenceWriter.FLOOR);
    return above(floor, namespace.lookups().peek(key));
  }

  /** Reads the key's entry from the table, and returns it if it is above the floor. */
  @Nullable Copy fetch(Key key) {
    long asked = database.clock().lowerBound();
    if (known.bars(key, asked + 1)) {
      return null;
    }
    List<Key> keys =
        namespace.lookups().peek(FenceWriter.FLOOR) == null
            ? List.of(FenceWriter.FLOOR, key)
            : List.of(key);
    // Another node's lock may go at any moment, but will leave a fence later than now.
    Map<Key, Copy> found =
        fallbacks.quietly(
            () -> rows.fetch(keys, row -> known.note(row.key(), Math.min(row.fence(), asked))),
            Map.of());
    Copy floor =
        found.containsKey(FenceWriter.FLOOR)
            ? found.get(FenceWriter.FLOOR)
            : namespace.lookups().peek(FenceWriter.FLOOR);
    return above(floor != null ? floor : floor(), found.get(key));
  }

  /**
   * Reads those of one batch of keys that have a value above the floor. It keeps copies, so that
   * the next offer of the same keys needs no statement.
   */
  Map<Key, Copy> present(List<Key> keys) {
    Copy knownFloor = namespace.lookups().peek(FenceWriter.FLOOR);
    List<Key> filled =
        fallbacks.quietly(
            () -> rows.filledAfter(knownFloor == null ? 0 : knownFloor.fence(), keys), List.of());
    Copy floor = filled.isEmpty() ? null : floor();
    if (floor == null) {
      return Map.of();
    }
    var found =
        new HashMap<>(fallbacks.quietly(() -> rows.fetch(filled, row -> {}), Map.<Key, Copy>of()));
    found.values().removeIf(entry -> entry.fence() <= floor.fence());
    return found;
  }

  /** Returns the mark that moved last, or null if any is unknown. Missing ones are created. */
  @Nullable Copy latestMark(List<Key> keys) {
    Map<Key, Copy> marks = fallbacks.quietly(() -> rows.marks(keys), Map.of());
    if (marks.size() < keys.size()) {
      createMarks(keys);
      return null;
    }
    return Collections.max(marks.values(), Comparator.comparingLong(Copy::fence));
  }

  void createMarks(List<Key> keys) {
    fallbacks.quietly(() -> rows.createMarks(keys), 0L);
  }

  private @Nullable Copy floor() {
    return latestMark(List.of(FenceWriter.FLOOR));
  }

  private static @Nullable Copy above(@Nullable Copy floor, @Nullable Copy entry) {
    return floor != null && entry != null && entry.fence() > floor.fence() ? entry : null;
  }
}
