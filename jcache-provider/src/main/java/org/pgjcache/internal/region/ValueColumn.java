package org.pgjcache.internal.region;

import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Timestamp;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.temporal.Temporal;
import java.time.temporal.TemporalQueries;
import java.util.Date;
import org.pgjcache.internal.store.source.ColumnTypes;
import org.pgjcache.internal.store.source.ColumnTypes.Description;

/** A column of the source, and whether it gives back what is written to it. */
public final class ValueColumn {
  private final Description column;

  private ValueColumn(Description column) {
    this.column = column;
  }

  /** Looks a column up by the names that SQL knows it by. One that is not found keeps nothing. */
  public static ValueColumn find(Connection connection, String table, String name)
      throws SQLException {
    return new ValueColumn(
        ColumnTypes.describe(connection, table, name).orElse(Description.UNKNOWN));
  }

  /**
   * Returns whether text, a number or a time that is bound to the column is read back as it was.
   */
  @SuppressWarnings("JavaUtilDate") // entities have them
  public boolean keeps(Object value) {
    if (value instanceof BigDecimal decimal && column.digits() != Integer.MAX_VALUE) {
      return decimal.scale() == column.digits();
    }
    if (value instanceof Number number) {
      return keepsNumber(number);
    }
    if (value instanceof Date date) {
      return keeps(
          (date instanceof Timestamp exact ? exact : new Timestamp(date.getTime()))
              .toLocalDateTime());
    }
    if (value instanceof Temporal time) {
      // A column keeps the instant, and not the zone.
      ZoneId zone = time.query(TemporalQueries.zone());
      LocalTime timeOfDay = time.query(TemporalQueries.localTime());
      boolean fitsADate = time instanceof LocalDate || LocalTime.MIDNIGHT.equals(timeOfDay);
      if ((zone != null && !zone.equals(ZoneOffset.UTC))
          || (column.type().equals("date") && !fitsADate)) {
        return false;
      }
    }
    // A large object is not in the column itself.
    return column.type().equals("oid")
        || new KeyColumn(column).spellingOf(value) == KeyColumn.Spelling.SOLE;
  }

  private boolean keepsNumber(Number number) {
    return switch (column.type()) {
      case "float4" ->
          !(number instanceof BigDecimal) && (double) number.floatValue() == number.doubleValue();
      case "float8" -> !(number instanceof BigDecimal);
      default -> number instanceof BigDecimal && column.type().equals("numeric");
    };
  }
}
