package org.pgjcache.benchmarks.drivers;

import java.util.Locale;
import java.util.stream.Stream;
import org.pgjcache.benchmarks.servers.Route;
import org.pgjcache.benchmarks.stores.Subject;

/**
 * Hibernate on several nodes, each of which finds 2,000 rows and updates one in 20 of its finds.
 */
public record EntityCluster(Rows rows, Entities.QueryCache queryCache) implements Workload {
  private static final int ROWS = 2000;
  private static final int UPDATES = 5;

  /** Whether all nodes use the same rows, or each its own. */
  public enum Rows {
    SHARED,
    OWN
  }

  public static Stream<EntityCluster> all() {
    return Stream.of(Rows.values())
        .flatMap(
            rows ->
                Stream.of(Entities.QueryCache.values())
                    .map(cache -> new EntityCluster(rows, cache)));
  }

  public String label() {
    return (rows + " rows, query cache " + queryCache).toLowerCase(Locale.ROOT);
  }

  @Override
  public Driver open(Subject subject, Route route) {
    int stride = rows == Rows.OWN ? ROWS : 0;
    int table = ROWS + (Nodes.COUNT - 1) * stride;
    return new Nodes(
        node ->
            new Entities(Entities.Operation.MIX, UPDATES, node * stride, ROWS, table, queryCache)
                .open(subject, route));
  }
}
