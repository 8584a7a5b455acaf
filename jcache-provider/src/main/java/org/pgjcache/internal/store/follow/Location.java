package org.pgjcache.internal.store.follow;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.source.Aside;

/**
 * Where a connection leads. It may be the application's, inside a transaction. What is asked of
 * each transaction spares the round trips of a savepoint, so its failure must reach the
 * application.
 *
 * @param database the same for all connections to one database, whatever lies between
 * @param path the schemas in which it looks for tables
 */
public record Location(String database, List<String> path) {
  private static final String LOCATE =
      """
      SELECT pg_catalog.concat(pg_catalog.current_database(), ' ', extract(epoch FROM pg_catalog.pg_postmaster_start_time())),
        pg_catalog.current_schemas(false)::text[]""";

  /** A trigger keeps its notes on a transaction in these two settings. */
  private static final String CHANGED =
      """
      SELECT FROM pg_catalog.unnest(?::text[]) AS suffix
      WHERE pg_catalog.current_setting('pgjcache.rows_' || suffix, true) <> ''
        OR pg_catalog.current_setting('pgjcache.log_' || suffix, true) <> ''""";

  /** Returns nothing for a database other than PostgreSQL. */
  public static Optional<Location> of(Connection connection) throws SQLException {
    if (!"PostgreSQL".equals(connection.getMetaData().getDatabaseProductName())) {
      return Optional.empty();
    }
    return Aside.run(
        connection,
        () -> {
          try (Statement statement = connection.createStatement();
              ResultSet row = statement.executeQuery(LOCATE)) {
            row.next();
            return Optional.of(location(row));
          }
        });
  }

  public static Location of(Database cache) {
    return cache.read(jdbc -> jdbc.one(LOCATE, Location::location));
  }

  /** Returns the id of the connection's transaction, or 0 if that has written nothing. */
  public static long transactionOn(Connection connection) throws SQLException {
    try (PreparedStatement statement =
            connection.prepareStatement(
                "SELECT pg_catalog.pg_current_xact_id_if_assigned()::text::bigint");
        ResultSet row = statement.executeQuery()) {
      row.next();
      return row.getLong(1);
    }
  }

  /** Returns whether the connection's transaction has changed one of these followed tables. */
  public static boolean hasChanged(Connection connection, Set<Long> sources) throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement(CHANGED)) {
      statement.setArray(
          1,
          connection.createArrayOf(
              "text", sources.stream().map(HexFormat.of()::toHexDigits).toArray()));
      try (ResultSet row = statement.executeQuery()) {
        return row.next();
      }
    }
  }

  private static Location location(ResultSet row) throws SQLException {
    return new Location(row.getString(1), List.of((String[]) row.getArray(2).getArray()));
  }
}
