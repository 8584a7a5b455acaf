package org.pgjcache.internal.store.feed;

import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.connection.Jdbc;
import org.pgjcache.internal.store.entry.Columns;
import org.pgjcache.internal.store.entry.Ticket;
import org.pgjcache.internal.store.entry.Ticket.Awaited;
import org.pgjcache.internal.store.sharing.Coalescer;

/** What a writer asks while it waits for other nodes. */
public final class AckStore {
  /** Only the node that was sent a receipt can have locked it. */
  private static final String MISSING =
      "SELECT ARRAY(SELECT receipt FROM unnest(?::bigint[]) AS receipt WHERE pg_try_advisory_xact_lock_shared(receipt)), ?::bigint";

  /**
   * A node has also heard of a write if it lists the write's ticket, or that of a transaction that
   * was still unfinished after the write had committed: notifications arrive in commit order.
   */
  private static final String UNHEARD =
      """
      SELECT coalesce((SELECT quiet_until > statement_timestamp() FROM ${epoch}), ${revive}()),
             count(*) FILTER (WHERE lease_until > statement_timestamp()), coalesce(array_agg(node), '{}'),
        pg_snapshot_xmax(pg_current_snapshot())::text::bigint
      FROM ${nodes} JOIN unnest(?::bigint[], ?::bigint[]) AS awaited (node, receipt) USING (node)
      WHERE NOT (? = ANY (acked) OR ? <= ANY (acked)) AND (receipt = 0 OR pg_try_advisory_xact_lock_shared(receipt))""";

  /** Gives nodes a later ticket to acknowledge, and nothing else to do. */
  private static final String NUDGE =
      """
      SELECT count(pg_notify(channel, concat_ws(' ', pg_current_xact_id(), 0, 'p', ''))) FROM ${nodes}
      WHERE node = ANY (?::bigint[]) AND channel IS NOT NULL""";

  private static final String UNDELIVERED =
      """
      SELECT EXISTS (
        SELECT FROM ${subscriptions} b JOIN ${nodes} n ON n.node = b.node
        WHERE b.namespace = ?::text AND b.synchronous AND n.lease_until > statement_timestamp()
          AND EXISTS (SELECT FROM ${events} e WHERE e.node = b.node AND e.namespace = b.namespace AND e.id <= ?))""";

  private static final String ANNOUNCE =
      """
      SELECT ${invalidate}(ns, jsonb_build_object('own', -?::bigint), 'r', ?::bigint[], 'copies',
        (SELECT max((SELECT max(e.id) FROM ${events} e WHERE e.node = b.node AND e.namespace = b.namespace))
         FROM ${subscriptions} b WHERE b.namespace = ns AND b.synchronous), false)
      FROM (SELECT ?::text AS ns) given""";

  private final Database database;
  private final Coalescer<Database, List<Awaited>, List<Awaited>> glances =
      new Coalescer<>(AckStore::missingOfEach);

  public AckStore(Database database) {
    this.database = database;
  }

  /**
   * One look at the acknowledgements.
   *
   * @param silent the nodes that have not acknowledged, whether or not their leases still hold
   * @param horizon no transaction with this id or a higher one had finished yet
   */
  public record Look(boolean pending, List<Long> silent, long horizon) {}

  /**
   * Returns those that do not show their receipts. It reads no table, and callers share a
   * statement.
   */
  public List<Awaited> missing(List<Awaited> awaited, Deadline deadline) {
    return glances.call(database, awaited, deadline);
  }

  /** Looks at the nodes' rows, leases and the quiet time as well. */
  public Look look(Ticket ticket, List<Awaited> awaited, long horizon) {
    return database.repeatable(
        jdbc ->
            jdbc.one(
                UNHEARD,
                row ->
                    new Look(
                        row.getBoolean(1) || row.getLong(2) > 0,
                        List.of((Long[]) row.getArray(3).getArray()),
                        row.getLong(4)),
                nodes(awaited),
                awaited.stream().mapToLong(Awaited::receipt).toArray(),
                ticket.id(),
                horizon));
  }

  /** Has these nodes acknowledge a transaction beyond the horizon of every look so far. */
  public long nudge(List<Awaited> awaited) {
    return database.repeatable(jdbc -> jdbc.number(NUDGE, (Object) nodes(awaited)));
  }

  /** Names nodes for a message, without holding the caller up. */
  public void describeLater(List<Long> nodes, Consumer<String> recipient) {
    database
        .workers()
        .run(
            () ->
                recipient.accept(
                    nodes.stream()
                        .map(new NodeStatusStore(database)::describe)
                        .collect(Collectors.joining(" and "))));
  }

  public boolean hasUndeliveredEvents(String namespace, Ticket ticket) {
    return database.read(jdbc -> jdbc.test(UNDELIVERED, namespace, ticket.lastEvent()));
  }

  /**
   * Has the nodes that hold these keys drop them. With no keys, every node catches up with all that
   * has committed.
   */
  public List<Ticket> announce(String namespace, long own, List<Key> keys) {
    return database.repeatable(
        jdbc ->
            jdbc.one(ANNOUNCE, row -> Ticket.read(row, 1), own, Columns.hashes(keys), namespace));
  }

  private static List<List<Awaited>> missingOfEach(Database database, List<List<Awaited>> calls) {
    long[] receipts = calls.stream().flatMap(List::stream).mapToLong(Awaited::receipt).toArray();
    List<Long> missing =
        database.repeatable(
            jdbc ->
                jdbc.one(
                    MISSING,
                    row -> List.of((Long[]) row.getArray(1).getArray()),
                    receipts,
                    Jdbc.ECHO));
    return calls.stream()
        .map(
            call ->
                missing.isEmpty()
                    ? List.<Awaited>of()
                    : call.stream().filter(one -> missing.contains(one.receipt())).toList())
        .toList();
  }

  private static long[] nodes(List<Awaited> awaited) {
    return awaited.stream().mapToLong(Awaited::node).toArray();
  }
}
