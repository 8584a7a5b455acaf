package org.pgjcache.internal.store.entry;

import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.connection.Session;

/**
 * Finds the rows that should go: expired entries, the overflow of a bounded cache, and what dead
 * nodes left.
 */
public final class SweepStore {
  /** Small enough that a sweep holds its row locks only for milliseconds. */
  public static final int BATCH = 500;

  private static final String EXPIRED =
      """
      SELECT namespace, key, key_data FROM ${entries}
      WHERE expires_at <= statement_timestamp() AND (claimed_until IS NULL OR claimed_until <= statement_timestamp())
        AND (namespace = ANY (?::text[])) = ?
      ORDER BY expires_at LIMIT ?""";

  private static final String NEXT_EXPIRY =
      """
      SELECT (date_part('epoch', expires_at - statement_timestamp()) * 1e6)::bigint FROM ${entries}
      WHERE expires_at IS NOT NULL AND (namespace = ANY (?::text[])) = ? ORDER BY expires_at LIMIT 1""";

  /**
   * One snapshot decides both how many go and which, so nodes that trim at once choose the same.
   */
  private static final String OVERFLOW =
      """
      SELECT key FROM (
        SELECT key, row_number() OVER newest_first AS entries, sum(size) OVER newest_first AS bytes
        FROM (
          SELECT key, updated_at, octet_length(key)::bigint + octet_length(value) AS size FROM ${entries}
          WHERE namespace = ?::text AND value IS NOT NULL AND (${expires} <= statement_timestamp()) IS NOT TRUE) live
        WINDOW newest_first AS (ORDER BY updated_at DESC, key DESC)) ranked
      WHERE entries > ? OR bytes > ? ORDER BY entries DESC LIMIT ?""";

  private static final String REAP =
      """
      WITH dead AS (DELETE FROM ${nodes} WHERE lease_until + greatest(retention, interval '5 s') < statement_timestamp() RETURNING node),
      living AS (SELECT node, retention FROM ${nodes} WHERE node NOT IN (SELECT node FROM dead)),
      orphans AS (DELETE FROM ${subscriptions} WHERE node NOT IN (SELECT node FROM living)),
      overdue AS (
        DELETE FROM ${events} e
        WHERE NOT EXISTS (SELECT FROM living n WHERE n.node = e.node AND e.posted_at + n.retention > statement_timestamp())
        RETURNING node, namespace)
      UPDATE ${subscriptions} b SET lost = b.lost + o.events
      FROM (SELECT node, namespace, count(*) AS events FROM overdue GROUP BY 1, 2) o
      WHERE b.node = o.node AND b.namespace = o.namespace AND b.node IN (SELECT node FROM living)""";

  private final Database database;

  public SweepStore(Database database) {
    this.database = database;
  }

  /**
   * A set of namespaces.
   *
   * @param named whether it is the names given, or all but those
   */
  public record Scope(Set<String> names, boolean named) {
    public static final Scope ALL = new Scope(Set.of(), false);

    public static Scope of(String name) {
      return new Scope(Set.of(name), true);
    }
  }

  /** Returns one batch of the keys that have been expired longest, by namespace. */
  public Map<String, List<Key>> expired(Session session, Scope scope) {
    return session
        .read(
            jdbc ->
                jdbc.query(
                    EXPIRED,
                    row -> Map.entry(row.getString(1), Columns.key(row, 2)),
                    scope.names().toArray(String[]::new),
                    scope.named(),
                    BATCH))
        .stream()
        .sorted(Map.Entry.comparingByValue())
        .collect(
            Collectors.groupingBy(
                Map.Entry::getKey, Collectors.mapping(Map.Entry::getValue, Collectors.toList())));
  }

  /** Returns the time until the next row expires. */
  public Optional<Duration> nextExpiry(Scope scope) {
    return database
        .read(
            jdbc ->
                jdbc.query(
                    NEXT_EXPIRY,
                    row -> Duration.of(row.getLong(1), ChronoUnit.MICROS),
                    scope.names().toArray(String[]::new),
                    scope.named()))
        .stream()
        .findFirst();
  }

  /**
   * Returns up to {@code limit} keys that do not fit the bounds, those written longest ago first.
   */
  public List<Key> overflow(String namespace, long mostEntries, long mostBytes, int limit) {
    return database.survey(
        jdbc ->
            jdbc.query(
                OVERFLOW,
                row -> Key.of(row.getString(1)),
                namespace,
                mostEntries,
                mostBytes,
                limit));
  }

  /** Forgets nodes that have been gone for their retention, and events that have waited as long. */
  public void reap() {
    database.repeatable(jdbc -> jdbc.update(REAP));
  }
}
