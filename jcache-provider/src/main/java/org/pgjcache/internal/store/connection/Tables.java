package org.pgjcache.internal.store.connection;

import java.sql.Connection;
import java.sql.SQLException;

/**
 * Where a manager's tables are.
 *
 * @param distributed whether Citus spreads the entries over shards
 */
public record Tables(Names names, boolean distributed) {
  /** Finds the tables on a manager's first connection, and sees that they are fit for its work. */
  public interface Finder {
    Tables find(Connection connection) throws SQLException;
  }
}
