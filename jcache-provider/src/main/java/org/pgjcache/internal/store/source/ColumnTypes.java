package org.pgjcache.internal.store.source;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Types;
import java.util.Optional;
import java.util.regex.Pattern;
import org.pgjcache.internal.config.TableName;

/** Looks up a column of the application's, on one of its connections. */
public final class ColumnTypes {
  /** What a column's equality comes to. */
  public enum Family {
    /** Text that is equal only if it is the same, but for padding. */
    TEXT,
    /** Numbers, times and other values that have one spelling. */
    SCALAR,
    /** Anything else, such as text that ignores case. */
    LENIENT
  }

  /**
   * A column.
   *
   * @param width the length to which it pads text, or 0
   * @param digits how many digits it keeps after the point, of a number or of seconds
   * @param type the name of its type in PostgreSQL, and elsewhere empty
   */
  public record Description(Family family, int width, int digits, String type) {
    /** What is safe to assume of any column. */
    public static final Description UNKNOWN = new Description(Family.LENIENT, 0, 6, "");
  }

  private static final Pattern COLUMN = Pattern.compile(TableName.IDENTIFIER);
  private static final Pattern TABLE = Pattern.compile(TableName.QUALIFIED);

  private static final String DESCRIBE =
      """
      SELECT CASE WHEN c.collisdeterministic IS FALSE THEN 'LENIENT'
                  WHEN t.typname IN ('text', 'varchar') OR t.typtype = 'e'
                    OR t.typname = 'bpchar' AND modifier > 0 THEN 'TEXT'
                  WHEN t.typcategory IN ('B', 'D', 'N') OR t.typname IN ('uuid', 'bytea') THEN 'SCALAR'
                  ELSE 'LENIENT' END,
             CASE WHEN t.typname = 'bpchar' THEN modifier - 4 ELSE 0 END,
             CASE WHEN t.typname = 'date' OR t.typname LIKE 'int_' THEN 0
                  WHEN t.typcategory = 'D' THEN CASE WHEN modifier < 0 THEN 6 ELSE modifier END
                  WHEN t.typname = 'numeric' AND modifier > 0 THEN (((modifier - 4) & 2047) # 1024) - 1024
                  ELSE 2147483647 END,
             t.typname::text
      FROM pg_catalog.pg_attribute a
      JOIN pg_catalog.pg_type declared ON declared.oid = a.atttypid
      JOIN pg_catalog.pg_type t ON t.oid = coalesce(nullif(declared.typbasetype, 0), declared.oid)
      LEFT JOIN pg_catalog.pg_collation c ON c.oid = a.attcollation,
      LATERAL greatest(a.atttypmod, declared.typtypmod) AS modifier
      WHERE a.attrelid = pg_catalog.to_regclass(?::text)
        AND a.attname = (pg_catalog.parse_ident(?::text))[1]::name""";

  private ColumnTypes() {}

  /**
   * Describes a column, unless there is none of that name.
   *
   * @param table as the application's SQL names it, with any quotes; likewise the column
   */
  public static Optional<Description> describe(Connection connection, String table, String column)
      throws SQLException {
    if (!TABLE.matcher(table).matches() || !COLUMN.matcher(column).matches()) {
      return Optional.empty();
    }
    if (!"PostgreSQL".equals(connection.getMetaData().getDatabaseProductName())) {
      return Optional.of(askDriver(connection, table, column));
    }
    return Aside.run(connection, () -> askCatalog(connection, table, column));
  }

  private static Optional<Description> askCatalog(
      Connection connection, String table, String column) throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement(DESCRIBE)) {
      statement.setString(1, table);
      statement.setString(2, column);
      try (ResultSet row = statement.executeQuery()) {
        return row.next()
            ? Optional.of(
                new Description(
                    Family.valueOf(row.getString(1)),
                    row.getInt(2),
                    row.getInt(3),
                    row.getString(4)))
            : Optional.empty();
      }
    }
  }

  private static Description askDriver(Connection connection, String table, String column)
      throws SQLException {
    try (Statement statement = connection.createStatement();
        ResultSet none =
            statement.executeQuery("SELECT %s FROM %s WHERE 1 = 0".formatted(column, table))) {
      ResultSetMetaData type = none.getMetaData();
      Family text = type.isCaseSensitive(1) ? Family.TEXT : Family.LENIENT;
      return switch (type.getColumnType(1)) {
        case Types.CHAR, Types.NCHAR -> new Description(text, type.getPrecision(1), 0, "");
        case Types.VARCHAR, Types.NVARCHAR -> new Description(text, 0, 0, "");
        default -> new Description(Family.SCALAR, 0, type.getScale(1), "");
      };
    }
  }
}
