package org.pgjcache.internal.store.entry;

import java.sql.Array;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/**
 * What a committed write still has to wait for.
 *
 * @param id the transaction's id
 * @param longestLease after this long, every node has either heard of the write or stopped serving
 *     copies
 * @param lastEvent the last event that synchronous listeners must finish, or 0
 * @param awaited who must acknowledge
 * @param isInOutbox whether the writer must first relay its notifications
 * @param issuedNanos when the writer got this
 */
public record Ticket(
    long id,
    Duration longestLease,
    long lastEvent,
    List<Awaited> awaited,
    boolean isInOutbox,
    long issuedNanos) {
  private static final long OUTBOX = -1;

  /**
   * A node that must acknowledge.
   *
   * @param receipt the advisory lock that it takes for that, or 0 if it lists the ticket in its row
   * @param places a bit for the place of each of the write's keys that it may have a copy of,
   *     modulo 64
   */
  public record Awaited(long node, long receipt, long places) {}

  /** Returns what is to be waited for on behalf of one of the write's keys, if anything. */
  List<Ticket> forKeyAt(int place, Result result) {
    List<Awaited> holders =
        result.kind().outdatesCopies()
            ? awaited.stream().filter(one -> (one.places() >>> place & 1) != 0).toList()
            : List.of();
    return holders.isEmpty() && lastEvent == 0 && !isInOutbox
        ? List.of()
        : List.of(new Ticket(id, longestLease, lastEvent, holders, isInOutbox, issuedNanos));
  }

  public Ticket withoutListeners() {
    return new Ticket(id, longestLease, 0, awaited, isInOutbox, issuedNanos);
  }

  public static List<Ticket> read(ResultSet row, int column) throws SQLException {
    Array array = row.getArray(column);
    if (array == null) {
      return List.of();
    }
    var parts = (Long[]) array.getArray();
    var awaited = new ArrayList<Awaited>();
    for (int i = 3; i < parts.length; i += 3) {
      awaited.add(new Awaited(parts[i], parts[i + 1], parts[i + 2]));
    }
    boolean isInOutbox = awaited.removeIf(one -> one.node() == OUTBOX);
    return List.of(
        new Ticket(
            parts[0],
            Duration.ofMillis(parts[1]),
            parts[2],
            awaited,
            isInOutbox,
            System.nanoTime()));
  }
}
