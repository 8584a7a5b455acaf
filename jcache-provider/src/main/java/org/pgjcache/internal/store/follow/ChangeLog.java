package org.pgjcache.internal.store.follow;

import static java.util.Objects.requireNonNull;

import java.sql.Array;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.connection.Jdbc;

/**
 * Reads and trims the change log. A reader's place in it is a snapshot, as rows appear in the order
 * of their commits.
 */
public record ChangeLog(Database database) {
  /** With more rows than this to read, emptying a cache is quicker. */
  public static final int MOST_ROWS = 10_000;

  private static final long EXCUSE = 1;

  private static final String GLANCE =
      """
      WITH given AS MATERIALIZED (SELECT coalesce(nullif(?::text, '')::pg_snapshot, pg_current_snapshot()) AS seen)
      SELECT pg_current_snapshot()::text, coalesce(${generation}, ''),
        ARRAY(SELECT source FROM ${changes} WHERE xid >= (SELECT pg_snapshot_xmax(seen) FROM given)
          UNION SELECT source FROM ${changes} WHERE xid = ANY (ARRAY(SELECT pg_snapshot_xip(seen) FROM given))),
        (SELECT sum(pg_sequence_last_value((SELECT oid FROM pg_class WHERE oid = counter::oid))) FROM unnest(?::bigint[]) AS counter)::bigint""";

  private static final String READ =
      """
      WITH place AS MATERIALIZED (
        SELECT c.*, CASE WHEN pg_snapshot_xmax(own) > pg_snapshot_xmax(snapshot) THEN own ELSE snapshot END AS seen, followed
        FROM ${cursors} c, (SELECT nullif(?::text, '')::pg_snapshot AS own, ?::bigint[] AS followed) given WHERE id = ?)
      SELECT '0', 0::bigint, ARRAY[birth::text, basis::text, snapshot::text] || withheld, suspects::text[], ARRAY[pg_current_snapshot()::text,
        ${generation}, (date_part('epoch', clock_timestamp()) * 1e6)::bigint::text]
      FROM place
      UNION ALL (
        SELECT xid::text, source, columns, before, after FROM (
          SELECT * FROM ${changes} WHERE xid >= (SELECT pg_snapshot_xmax(seen) FROM place)
          UNION ALL SELECT * FROM ${changes} WHERE xid = ANY (ARRAY(SELECT pg_snapshot_xip(seen) FROM place))) fresh
        WHERE source = ANY ((SELECT followed FROM place)::bigint[]) LIMIT ?)""";

  private static final String TRIM =
      "SELECT ${trim_changes}(?::text, ?::text::xid8, nullif(?::text, '')::pg_snapshot)::text";
  private static final String APPEND =
      "SELECT ${log_change}(?::text::xid8, ?, ?::text[], ?::text[], ?::text[])";
  private static final String OUTDATE =
      "SELECT ${log_change}(pg_current_xact_id(), ?, NULL, NULL, NULL)";

  /**
   * One look at the log.
   *
   * @param generation empty if the log has none
   * @param changed the tables with new rows
   * @param losses the sum of the counters that were asked for
   */
  public record Glance(Snapshot snapshot, String generation, Set<Long> changed, long losses) {}

  /**
   * What lies beyond a cursor, as one snapshot shows it.
   *
   * @param excuses those that still count, by their transactions
   * @param isWhole false if there were too many rows to read
   */
  public record Reading(
      Cursor cursor,
      Snapshot snapshot,
      String generation,
      List<RowChange> changes,
      Map<Long, Excuse> excuses,
      boolean isWhole) {}

  public Glance glance(@Nullable Snapshot since, long[] lossCounters) {
    return unlessLocked(
        database,
        jdbc ->
            jdbc.one(
                GLANCE,
                row ->
                    new Glance(
                        Snapshot.parse(row.getString(1)),
                        row.getString(2),
                        Set.of((Long[]) row.getArray(3).getArray()),
                        row.getLong(4)),
                since == null ? "" : since.text(),
                lossCounters));
  }

  /**
   * Returns nothing if there is no such cursor, or the log has no generation.
   *
   * @param known what the caller knows to be evicted, which may be more than the cursor says
   */
  public Optional<Reading> read(long cursor, Set<Long> sources, @Nullable Snapshot known) {
    List<RowChange> rows =
        unlessLocked(
            database,
            jdbc ->
                jdbc.query(
                    READ,
                    row ->
                        new RowChange(
                            Long.parseLong(row.getString(1)),
                            row.getLong(2),
                            texts(row, 3),
                            texts(row, 4),
                            texts(row, 5)),
                    known == null ? "" : known.text(),
                    LongStream.concat(
                            LongStream.of(EXCUSE), sources.stream().mapToLong(Long::longValue))
                        .toArray(),
                    cursor,
                    MOST_ROWS));
    return rows.stream()
        .filter(row -> row.source() == 0 && row.after().get(1) != null)
        .findFirst()
        .map(head -> reading(cursor, head, rows));
  }

  /** Gives the log a generation, unless it has one. */
  public void begin() {
    unlessLocked(database, jdbc -> jdbc.one(TRIM, row -> true, "", "1", ""));
  }

  /** Does what {@code trim_changes.sql} says. */
  public long trim(Glance earlier, long since) {
    return unlessLocked(
        database,
        jdbc ->
            jdbc.one(
                TRIM,
                row -> Long.parseLong(row.getString(1)),
                earlier.generation(),
                Long.toString(since),
                earlier.snapshot().text()));
  }

  /** Records an excuse, ahead of its transaction's commit. */
  public void excuse(long transaction, Excuse excuse) {
    unlessLocked(
        database,
        jdbc ->
            jdbc.test(
                APPEND,
                Long.toString(transaction),
                EXCUSE,
                excuse.rows().keySet().stream().map(String::valueOf).toArray(String[]::new),
                excuse.rows().values().stream().map(String::valueOf).toArray(String[]::new),
                new String[] {Long.toString(excuse.until())}));
  }

  /** Has a table count as changed as a whole. */
  public void outdate(long source) {
    if (!unlessLocked(database, jdbc -> jdbc.test(OUTDATE, source))) {
      throw new CacheException("the change log is full");
    }
  }

  /** A lock on the log holds up following alone, and so must not pass for an outage. */
  static <T> T unlessLocked(Database database, Jdbc.Work<T> work) {
    return database
        .repeatable(jdbc -> jdbc.unlessContended(work))
        .orElseThrow(() -> new CacheException("another transaction has locked the change log"));
  }

  private static Reading reading(long id, RowChange head, List<RowChange> rows) {
    var changes = new ArrayList<RowChange>();
    var excuses = new HashMap<Long, Excuse>();
    long now = number(head.after().get(2));
    for (RowChange row : rows) {
      if (row.source() == EXCUSE && number(row.after().get(0)) > now) {
        var counts = new HashMap<Long, Integer>();
        for (int i = 0; i < row.columns().size(); i++) {
          counts.put(number(row.columns().get(i)), (int) number(row.before().get(i)));
        }
        excuses.put(row.transaction(), new Excuse(counts, number(row.after().get(0))));
      } else if (row.source() != EXCUSE && row.source() != 0) {
        changes.add(row);
      }
    }
    var cursor =
        new Cursor(
            id,
            number(head.columns().get(0)),
            number(head.columns().get(1)),
            Snapshot.parse(head.columns().get(2)),
            head.columns().stream().skip(3).map(Key::of).collect(Collectors.toUnmodifiableSet()),
            head.before().stream().map(ChangeLog::number).collect(Collectors.toUnmodifiableSet()));
    return new Reading(
        cursor,
        Snapshot.parse(requireNonNull(head.after().get(0))),
        requireNonNull(head.after().get(1)),
        changes,
        excuses,
        rows.size() <= MOST_ROWS);
  }

  private static long number(@Nullable String text) {
    return Long.parseLong(requireNonNull(text));
  }

  private static List<String> texts(ResultSet row, int column) throws SQLException {
    Array array = row.getArray(column);
    return array == null ? List.of() : Arrays.asList((String[]) array.getArray());
  }
}
