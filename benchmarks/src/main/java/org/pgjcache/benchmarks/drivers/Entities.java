package org.pgjcache.benchmarks.drivers;

import org.pgjcache.benchmarks.servers.Route;
import org.pgjcache.benchmarks.stores.Subject;

/**
 * One Hibernate operation on one node.
 *
 * @param updates in a hundred operations of a mix
 * @param first the lowest id that this node uses
 * @param rows how many ids it uses
 * @param table how many rows there are in all
 */
public record Entities(
    Operation operation, int updates, int first, int rows, int table, QueryCache queryCache)
    implements Workload {
  private static final int ROWS = 1000;

  /** What a step does. */
  public enum Operation {
    FIND,
    COLD_QUERY,
    MIX
  }

  /** Whether Hibernate keeps track of changed tables, as it must to cache queries. */
  public enum QueryCache {
    ON,
    OFF
  }

  public static Entities of(Operation operation) {
    return new Entities(operation, 0, 0, ROWS, ROWS, QueryCache.OFF);
  }

  public static Entities mix(int updates) {
    return new Entities(Operation.MIX, updates, 0, ROWS, ROWS, QueryCache.OFF);
  }

  @Override
  public Driver open(Subject subject, Route route) {
    return new HibernateDriver(this, subject, route);
  }

  @Override
  public boolean needsReset() {
    return operation == Operation.COLD_QUERY;
  }
}
