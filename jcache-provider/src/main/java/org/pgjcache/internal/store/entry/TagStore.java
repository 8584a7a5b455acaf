package org.pgjcache.internal.store.entry;

import java.util.Optional;
import org.pgjcache.internal.store.connection.Database;

/**
 * Lets go of old marks of tags, which takes a walk through all entries to expire those that the
 * marks have outdated.
 */
public record TagStore(Database database) {
  /** Waiting for twice the retention spaces the walks out. */
  private static final String BEGIN =
      """
      SELECT (date_part('epoch', statement_timestamp() - ${fence_retention}) * 1e6)::bigint, pg_current_xact_id()::text
      WHERE EXISTS (
        SELECT FROM ${entries} WHERE namespace = ${tags} AND value IS NULL AND fence < date_part('epoch', statement_timestamp() - 2 * ${fence_retention}) * 1e6)""";

  private static final String IS_CLEAR =
      "SELECT pg_snapshot_xmin(pg_current_snapshot()) > ?::text::xid8";

  private static final String EXPIRE =
      """
      WITH page AS MATERIALIZED (
        SELECT namespace, key, holders[1] < -1 AND value IS NOT NULL AS is_tagged FROM ${entries}
        WHERE (namespace, key) >= (?::text, ?::text) ORDER BY namespace, key LIMIT 1000),
      expired AS (
        UPDATE ${entries} x SET expires_at = 'epoch', holders[1] = -1
        FROM (SELECT namespace, array_agg(key) AS keys FROM page WHERE is_tagged GROUP BY namespace) tagged
        WHERE x.namespace = tagged.namespace AND x.key = ANY (keys) AND holders[1] < -1 AND value IS NOT NULL AND ${outdated}(holders))
      SELECT namespace, key FROM page ORDER BY namespace, key OFFSET 999""";

  private static final String FORGET =
      """
      DELETE FROM ${entries} WHERE (SELECT set_config('pgjcache.deleting', 'on', true)) = 'on' AND fence < ? AND ctid = ANY (ARRAY(
        SELECT ctid FROM ${entries} WHERE namespace = ${tags} AND value IS NULL AND fence < ? LIMIT 5000))""";

  /**
   * A walk that is due.
   *
   * @param cutoff no value that dates from before this will be stored as live from now on
   * @param transaction those before it may yet commit such a value
   */
  public record Walk(long cutoff, String transaction) {}

  /** A row to go on from. */
  public record Place(String namespace, String key) {
    public static final Place START = new Place("", "");
  }

  public Optional<Walk> dueWalk() {
    return database
        .read(jdbc -> jdbc.query(BEGIN, row -> new Walk(row.getLong(1), row.getString(2))))
        .stream()
        .findFirst();
  }

  public boolean mayBegin(Walk walk) {
    return database.read(jdbc -> jdbc.test(IS_CLEAR, walk.transaction()));
  }

  /** Expires the outdated entries of one page, and returns where the next begins. */
  public Optional<Place> expire(Place from) {
    return database
        .repeatable(
            jdbc ->
                jdbc.query(
                    EXPIRE,
                    row -> new Place(row.getString(1), row.getString(2)),
                    from.namespace(),
                    from.key()))
        .stream()
        .findFirst();
  }

  /**
   * Deletes some of the marks that a finished walk has made needless, and returns whether there
   * were any.
   */
  public boolean forget(Walk walk) {
    return database.repeatable(jdbc -> jdbc.update(FORGET, walk.cutoff(), walk.cutoff())) > 0;
  }
}
