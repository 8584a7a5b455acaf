package org.pgjcache.internal.region;

import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Timestamp;
import java.time.temporal.ChronoField;
import java.time.temporal.Temporal;
import java.util.Optional;
import java.util.UUID;
import org.pgjcache.internal.store.source.ColumnTypes;
import org.pgjcache.internal.store.source.ColumnTypes.Description;
import org.pgjcache.internal.store.source.ColumnTypes.Family;

/** A column of the source, and what it makes of each value's spelling. */
public final class KeyColumn {
  /** How a value relates to the row that it finds. The more doubtful come later. */
  public enum Spelling {
    /** No other spelling of it is cached. */
    SOLE,
    /** Other spellings, each with an entry of its own, may find the same row. */
    ONE_OF_MANY,
    /** The column would pad or round it, so its row has another id. */
    ALTERED
  }

  /** A column of which nothing is known. */
  public static final KeyColumn LENIENT = new KeyColumn(Description.UNKNOWN);

  private final Description column;

  KeyColumn(Description column) {
    this.column = column;
  }

  /** Looks a column up by the names that SQL knows it by. */
  public static Optional<KeyColumn> find(Connection connection, String table, String name)
      throws SQLException {
    return ColumnTypes.describe(connection, table, name).map(KeyColumn::new);
  }

  /** Judges an attribute's value, which may be one that is yet to be converted for the column. */
  public Spelling spellingOf(Object value) {
    if (column.family() == Family.LENIENT) {
      return Spelling.ONE_OF_MANY;
    }
    if (value instanceof String text) {
      if (column.family() != Family.TEXT) {
        return Spelling.ONE_OF_MANY;
      }
      // Some databases ignore trailing spaces, and all cut those that do not fit.
      boolean kept =
          column.width() == 0
              ? !text.endsWith(" ")
              : text.codePointCount(0, text.length()) == column.width();
      return kept ? Spelling.SOLE : Spelling.ALTERED;
    }
    if (column.width() > 0
        && !(value instanceof Enum || value instanceof UUID || value instanceof Character)) {
      return Spelling.ONE_OF_MANY;
    }
    return column.family() == Family.SCALAR && digitsOf(value) > column.digits()
        ? Spelling.ALTERED
        : Spelling.SOLE;
  }

  private static int digitsOf(Object value) {
    BigDecimal number = BigDecimal.ZERO;
    if (value instanceof BigDecimal decimal) {
      number = decimal;
    } else if (value instanceof Timestamp timestamp) {
      number = BigDecimal.valueOf(timestamp.getNanos(), 9);
    } else if (value instanceof Temporal time && time.isSupported(ChronoField.NANO_OF_SECOND)) {
      number = BigDecimal.valueOf(time.get(ChronoField.NANO_OF_SECOND), 9);
    }
    return number.signum() == 0 ? Integer.MIN_VALUE : number.stripTrailingZeros().scale();
  }
}
