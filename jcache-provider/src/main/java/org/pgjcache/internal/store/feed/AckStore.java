package org.pgjcache.internal.store.feed;

import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.entry.Columns;
import org.pgjcache.internal.store.entry.Ticket;

/** What a writer asks while it waits for other nodes. */
public final class AckStore {
  /**
   * A node has heard of a write if it lists the write's ticket, or that of a transaction that was
   * still unfinished after the write had committed: notifications arrive in commit order.
   */
  private static final String UNHEARD =
      """
      SELECT coalesce((SELECT quiet_until > statement_timestamp() FROM ${epoch}), ${revive}()),
             count(*) FILTER (WHERE lease_until > statement_timestamp()), coalesce(array_agg(node), '{}'),
        pg_snapshot_xmax(pg_current_snapshot())::text::bigint
      FROM ${nodes} WHERE node = ANY (?::bigint[]) AND NOT (? = ANY (acked) OR ? <= ANY (acked))""";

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
      SELECT ${announce}(ns, -?::bigint, 'r', ?::text, 'copies', false, coalesce(
        (SELECT max((SELECT max(e.id) FROM ${events} e WHERE e.node = b.node AND e.namespace = b.namespace))
         FROM ${subscriptions} b WHERE b.namespace = ns AND b.synchronous), 0), true)
      FROM (SELECT ?::text AS ns) given""";

  private final Database database;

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

  public Look look(Ticket ticket, long horizon) {
    return database.repeatable(
        jdbc ->
            jdbc.one(
                UNHEARD,
                row ->
                    new Look(
                        row.getBoolean(1) || row.getLong(2) > 0,
                        List.of((Long[]) row.getArray(3).getArray()),
                        row.getLong(4)),
                nodes(ticket),
                ticket.id(),
                horizon));
  }

  /** Has the ticket's nodes acknowledge a transaction beyond the horizon of every look so far. */
  public long nudge(Ticket ticket) {
    return database.repeatable(jdbc -> jdbc.number(NUDGE, (Object) nodes(ticket)));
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
   * Has every node drop these keys, if any. Its ticket also covers all that has committed before.
   */
  public List<Ticket> announce(String namespace, long own, List<Key> keys) {
    return database.repeatable(
        jdbc ->
            jdbc.one(ANNOUNCE, row -> Ticket.read(row, 1), own, Columns.hashes(keys), namespace));
  }

  private static long[] nodes(Ticket ticket) {
    return ticket.nodes().stream().mapToLong(Long::longValue).toArray();
  }
}
