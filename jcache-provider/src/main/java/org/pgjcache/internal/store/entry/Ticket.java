package org.pgjcache.internal.store.entry;

import java.sql.Array;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;

/**
 * What a committed write still has to wait for.
 *
 * @param id the transaction's id, which nodes acknowledge
 * @param longestLease after this long, every node has either heard of the write or stopped serving
 *     copies
 * @param lastEvent the last event that synchronous listeners must finish, or 0
 * @param nodes who must acknowledge
 */
public record Ticket(long id, Duration longestLease, long lastEvent, List<Long> nodes) {
  public static List<Ticket> read(ResultSet row, int column) throws SQLException {
    Array array = row.getArray(column);
    if (array == null) {
      return List.of();
    }
    List<Long> parts = List.of((Long[]) array.getArray());
    return List.of(
        new Ticket(
            parts.get(0),
            Duration.ofMillis(parts.get(1)),
            parts.get(2),
            parts.subList(3, parts.size())));
  }
}
