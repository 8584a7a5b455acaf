package org.pgjcache.internal.store.feed;

import java.util.List;
import org.pgjcache.internal.store.connection.Database;

/**
 * Deletes holdings, the rows that tell writers who may have a copy of a key. {@code hold.sql} makes
 * them.
 */
public final class HoldingStore {
  /** Small enough that a statement takes only milliseconds. */
  public static final int BATCH = 2000;

  private static final String WITHDRAW =
      """
      DELETE FROM ${holdings}
      WHERE (SELECT set_config('pgjcache.deleting', 'on', true)) = 'on' AND ctid = ANY (ARRAY(
        SELECT (SELECT ctid FROM ${holdings} WHERE key_hash = h # hashtextextended(ns, 0) AND incarnation = i AND number = n)
        FROM unnest(?::text[], ?::bigint[], ?::bigint[], ?::integer[]) AS given (ns, i, h, n)))""";

  /** A subscription is written before its holdings, so one snapshot tells whether it has ended. */
  private static final String REAP =
      """
      WITH RECURSIVE seen (holder) AS (
        (SELECT incarnation FROM ${holdings} ORDER BY 1 LIMIT 1)
        UNION ALL SELECT (SELECT incarnation FROM ${holdings} WHERE incarnation > holder ORDER BY 1 LIMIT 1) FROM seen WHERE holder IS NOT NULL)
      DELETE FROM ${holdings}
      WHERE (SELECT set_config('pgjcache.deleting', 'on', true)) = 'on' AND ctid = ANY (ARRAY(
        SELECT id FROM (SELECT holder FROM seen EXCEPT SELECT incarnation FROM ${subscriptions}) ended,
          LATERAL (SELECT ctid AS id FROM ${holdings} WHERE incarnation = holder FOR UPDATE SKIP LOCKED) orphan
        LIMIT ?))""";

  private final Database database;

  public HoldingStore(Database database) {
    this.database = database;
  }

  /** One subscription's holding of the key with this hash. */
  public record Holding(String namespace, long incarnation, long hash, int number) {}

  public void withdraw(List<Holding> holdings) {
    database.repeatable(
        jdbc ->
            jdbc.update(
                WITHDRAW,
                holdings.stream().map(Holding::namespace).toArray(String[]::new),
                holdings.stream().mapToLong(Holding::incarnation).toArray(),
                holdings.stream().mapToLong(Holding::hash).toArray(),
                holdings.stream().mapToInt(Holding::number).toArray()));
  }

  /**
   * Deletes one batch of the holdings of subscriptions that have ended, and returns whether there
   * may be more.
   */
  public boolean reap() {
    return database.repeatable(jdbc -> jdbc.update(REAP, BATCH)) == BATCH;
  }
}
