package org.pgjcache.internal.store.source;

import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.UUID;

/**
 * Says which rows the names of tables lead to on one of the application's connections. It needs no
 * right that a role might lack.
 */
public final class DatabaseIdentity {
  private static final String MAY_READ_CONTROL_FILE =
      """
      SELECT pg_catalog.has_function_privilege(
        pg_catalog.to_regprocedure('pg_catalog.pg_control_system()')::oid, 'EXECUTE')""";

  /** Neither this nor the address depends on a pooler in between. */
  private static final String CLUSTER =
      "SELECT system_identifier FROM pg_catalog.pg_control_system()";

  private static final String ADDRESS =
      """
      SELECT pg_catalog.concat_ws(' ', pg_catalog.inet_server_addr(), pg_catalog.current_setting('port'),
        extract(epoch FROM pg_catalog.pg_postmaster_start_time()))""";

  /** The path counts as it is written too, since a schema on it may be created later. */
  private static final String NAMES =
      """
      SELECT ROW(pg_catalog.current_database(), pg_catalog.current_schemas(false),
        pg_catalog.regexp_replace(pg_catalog.current_setting('search_path'), '"[$]user",|[" ]', '', 'g'),
        (SELECT current_user FROM pg_catalog.pg_class
          WHERE relrowsecurity AND pg_catalog.row_security_active(oid) LIMIT 1))::text""";

  /** An in-memory database has the same URL in every JVM. */
  private static final String THIS_JVM = UUID.randomUUID().toString();

  private DatabaseIdentity() {}

  public static String of(Connection connection) throws SQLException {
    DatabaseMetaData metadata = connection.getMetaData();
    if (!"PostgreSQL".equals(metadata.getDatabaseProductName())) {
      String url = String.valueOf(metadata.getURL());
      return String.join(
          "\n",
          url,
          metadata.getUserName(),
          connection.getCatalog(),
          connection.getSchema(),
          url.contains(":mem") ? THIS_JVM : "");
    }
    return Aside.run(connection, () -> ofPostgres(connection));
  }

  private static String ofPostgres(Connection connection) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      String server = text(statement, MAY_READ_CONTROL_FILE).startsWith("t") ? CLUSTER : ADDRESS;
      return text(statement, server) + text(statement, NAMES);
    }
  }

  private static String text(Statement statement, String query) throws SQLException {
    try (ResultSet row = statement.executeQuery(query)) {
      row.next();
      return String.valueOf(row.getString(1));
    }
  }
}
