package org.pgjcache.internal.store.feed;

import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import javax.cache.CacheException;
import org.pgjcache.internal.base.Hashes;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.store.connection.Database;

/**
 * What nodes say of themselves, for operators. Caches are known by the hashes of their names, which
 * keeps a row small and fits every encoding.
 */
public final class NodeStatusStore {
  /** An array that has not changed is kept, so that a long one is not written out again. */
  private static final String REPORT =
      """
      WITH forgotten AS (DELETE FROM ${node_status} WHERE reported_at < statement_timestamp() - interval '10 minutes' AND node <> ?)
      INSERT INTO ${node_status} AS s (node, host, process, version, near_hits, table_hits, misses, caches, bounded, reported_at)
      VALUES (?, ?::text, ?, ?::text, ?, ?, ?, ?::bigint[], ?::bigint[], statement_timestamp())
      ON CONFLICT ON CONSTRAINT ${node_status_pkey} DO UPDATE SET reported_at = excluded.reported_at,
        near_hits = excluded.near_hits, table_hits = excluded.table_hits, misses = excluded.misses,
        caches = CASE WHEN s.caches = excluded.caches THEN s.caches ELSE excluded.caches END,
        bounded = CASE WHEN s.bounded = excluded.bounded THEN s.bounded ELSE excluded.bounded END""";

  private static final String WITHDRAW = "DELETE FROM ${node_status} WHERE node = ?";

  private static final String NAME =
      "SELECT host || ', process ' || process FROM ${node_status} WHERE node = ?";

  private static final String IS_IN_USE =
      """
      SELECT EXISTS (SELECT FROM ${subscriptions} WHERE namespace = ?::text)
        OR EXISTS (SELECT FROM ${node_status} WHERE ? = ANY (caches))""";

  private static final String BOUNDED = "SELECT DISTINCT unnest(bounded) FROM ${node_status}";

  private final Database database;

  public NodeStatusStore(Database database) {
    this.database = database;
  }

  /** The JVM that a node runs in, and pgjcache's version there. */
  public record Origin(String host, long process, String version) {}

  /** The reads of a node's open caches, since each was opened. */
  public record Reads(long nearHits, long tableHits, long misses) {}

  /**
   * What changes about a node.
   *
   * @param bounded those of its open caches that have a size bound
   */
  public record Status(Reads reads, Set<String> caches, Set<String> bounded) {}

  /** Writes the node's row, and forgets the nodes that have long been silent. */
  public void report(long node, Origin origin, Status status) {
    database.repeatable(
        jdbc ->
            jdbc.update(
                REPORT,
                node,
                node,
                origin.host(),
                origin.process(),
                origin.version(),
                status.reads().nearHits(),
                status.reads().tableHits(),
                status.reads().misses(),
                hashes(status.caches()),
                hashes(status.bounded())));
  }

  public void withdraw(long node) {
    database.write(jdbc -> jdbc.update(WITHDRAW, node));
  }

  /**
   * Names a node for a log line, as {@code web-1, process 4711}. One that has not reported, or
   * cannot be looked up, is named by its id; this never throws.
   */
  public String describe(long node) {
    List<String> found;
    try {
      found =
          database.isDown()
              ? List.of()
              : database.read(jdbc -> jdbc.query(NAME, row -> row.getString(1), node));
    } catch (CacheException e) {
      found = List.of();
    }
    return found.isEmpty() ? "node " + node : Messages.printable(found.get(0));
  }

  /** Returns whether any node is known to have this cache open. */
  public boolean isInUse(String cache) {
    return database.read(jdbc -> jdbc.test(IS_IN_USE, cache, Hashes.of(cache)));
  }

  /** Returns those of these caches that some node keeps within a size bound. */
  public Set<String> bounded(Collection<String> caches) {
    Set<Long> known = Set.copyOf(database.read(jdbc -> jdbc.query(BOUNDED, row -> row.getLong(1))));
    return caches.stream()
        .filter(cache -> known.contains(Hashes.of(cache)))
        .collect(Collectors.toSet());
  }

  private static long[] hashes(Set<String> caches) {
    return caches.stream().mapToLong(Hashes::of).sorted().toArray();
  }
}
