package org.pgjcache.internal.store.schema;

import java.sql.SQLException;
import java.time.Duration;
import org.pgjcache.internal.store.connection.Jdbc;

/**
 * Makes writers wait for the leases that nodes took before the meta table's record of them was
 * lost. Each feed shows the length of its lease in an advisory lock, which outlives the tables.
 */
final class LostLeases {
  private static final String LONGEST_HELD =
      """
      SELECT coalesce(max(objid::bigint), 0) FROM pg_locks
      WHERE locktype = 'advisory' AND classid = (${lease_lock})::oid AND objsubid = 2
        AND database = (SELECT oid FROM pg_database WHERE datname = current_database())""";

  private LostLeases() {}

  /**
   * Starts the quiet time, in the transaction that has made the meta row, if any lease is known.
   */
  static void waitOut(Jdbc jdbc, Duration own) throws SQLException {
    long millis = Math.min(60_000, Math.max(own.toMillis(), jdbc.number(LONGEST_HELD)));
    if (millis > 0) {
      jdbc.update(
          "UPDATE ${meta} SET longest_lease = greatest(longest_lease, ? * interval '1 ms')",
          millis);
      jdbc.update("DELETE FROM ${epoch}");
      jdbc.test("SELECT ${revive}()");
    }
  }
}
