package org.pgjcache.internal.store.feed;

import java.util.List;
import java.util.Locale;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.entry.Batches;
import org.pgjcache.internal.store.entry.Columns;

/**
 * One node's queue of events for one namespace. An event stays until it has been delivered, or
 * outlives the retention.
 */
public final class EventStore {
  private static final String OLDEST =
      """
      SELECT id, kind, key, key_data, value, old_value FROM (
        SELECT *, sum(size) OVER (ORDER BY id) - size AS bytes_before FROM (
          SELECT *, coalesce(octet_length(value), 0)::bigint + coalesce(octet_length(old_value), 0) AS size
          FROM ${events} WHERE node = ? AND namespace = ?::text ORDER BY id LIMIT 200) oldest) sized
      WHERE bytes_before < ? ORDER BY id""";

  private final Database database;
  private final long node;
  private final String namespace;

  public EventStore(Database database, long node, String namespace) {
    this.database = database;
    this.node = node;
    this.namespace = namespace;
  }

  /**
   * An event with its number. Numbers are drawn under the row's lock, so they order each key's
   * events.
   */
  public record Queued(long id, Event event) {}

  public List<Queued> oldest() {
    return database.read(
        jdbc ->
            jdbc.query(
                OLDEST,
                row ->
                    new Queued(
                        row.getLong(1),
                        new Event(
                            Event.Kind.valueOf(row.getString(2).toUpperCase(Locale.ROOT)),
                            Columns.key(row, 3),
                            row.getBytes(5),
                            row.getBytes(6))),
                node,
                namespace,
                Batches.MOST_BYTES));
  }

  public void delete(List<Long> ids) {
    database.repeatable(
        jdbc ->
            jdbc.update(
                "DELETE FROM ${events} WHERE node = ? AND namespace = ?::text AND id = ANY (?::bigint[])",
                node,
                namespace,
                ids.stream().mapToLong(Long::longValue).toArray()));
  }

  /** Returns how many events have outlived the retention since this was last asked. */
  public long takeLostCount() {
    long lost =
        database.read(
            jdbc ->
                jdbc.number(
                    "SELECT coalesce(max(lost), 0) FROM ${subscriptions} WHERE namespace = ?::text AND node = ?",
                    namespace,
                    node));
    if (lost > 0) {
      database.write(
          jdbc ->
              jdbc.update(
                  "UPDATE ${subscriptions} SET lost = lost - ? WHERE namespace = ?::text AND node = ?",
                  lost,
                  namespace,
                  node));
    }
    return lost;
  }
}
