package org.pgjcache.internal.store.connection;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.Optional;

/**
 * Where a manager's tables are.
 *
 * @param distributed whether Citus spreads the entries over shards
 * @param greeting a statement that must precede all others on a server that may be a new one
 */
public record Tables(Names names, boolean distributed, boolean logged, Optional<String> greeting) {
  /** Finds the tables on a manager's first connection, and sees that they are fit for its work. */
  public interface Finder {
    Tables find(Connection connection) throws SQLException;

    /** Returns whether {@link #repair} does anything. */
    default boolean repairs() {
      return false;
    }

    /** Makes the tables fit again under a running node, or throws to say who can. */
    default void repair(Connection connection, Names names) throws SQLException {}
  }
}
