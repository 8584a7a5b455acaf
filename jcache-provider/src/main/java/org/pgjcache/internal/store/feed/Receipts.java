package org.pgjcache.internal.store.feed;

import java.sql.SQLException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import org.pgjcache.internal.store.connection.Jdbc;

/**
 * A feed's acknowledgements, each an advisory lock on the number that the writer sent. Unlike a
 * row, a lock takes no transaction id and leaves nothing for vacuum. A writer that looks too late
 * asks for an answer in the node's row instead.
 */
final class Receipts {
  private static final String EXCHANGE =
      "SELECT count(*) FROM (SELECT pg_advisory_lock(unnest(?::bigint[])), pg_advisory_unlock(unnest(?::bigint[]))) done";

  /** Within one connection's share of the server's table of locks, which is 64 by default. */
  private static final int MOST = 48;

  /** By now its writer has seen a receipt, or has asked again. */
  private static final long OLD_NANOS = 200_000_000;

  private record Shown(long receipt, long sinceNanos) {}

  private final Deque<Shown> shown = new ArrayDeque<>();

  /** Shows these receipts, and takes back the old ones. */
  void show(Jdbc jdbc, List<Long> receipts) throws SQLException {
    long now = System.nanoTime();
    List<Long> fresh = receipts.subList(Math.max(0, receipts.size() - MOST), receipts.size());
    var old = new ArrayList<Long>();
    for (Shown one : shown) {
      if (shown.size() - old.size() + fresh.size() <= MOST && now - one.sinceNanos() <= OLD_NANOS) {
        break;
      }
      old.add(one.receipt());
    }
    // If the statement fails, any of these may be locked, and all must be taken back.
    fresh.forEach(receipt -> shown.add(new Shown(receipt, now)));
    exchange(jdbc, fresh, old);
    old.forEach(receipt -> shown.remove());
  }

  void takeBack(Jdbc jdbc) throws SQLException {
    exchange(jdbc, List.of(), shown.stream().map(Shown::receipt).toList());
    shown.clear();
  }

  private static void exchange(Jdbc jdbc, List<Long> fresh, List<Long> old) throws SQLException {
    if (!fresh.isEmpty() || !old.isEmpty()) {
      jdbc.number(EXCHANGE, numbers(fresh), numbers(old));
    }
  }

  private static long[] numbers(List<Long> list) {
    var numbers = new long[list.size()];
    Arrays.setAll(numbers, list::get);
    return numbers;
  }
}
