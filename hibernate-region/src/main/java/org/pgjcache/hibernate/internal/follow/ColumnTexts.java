package org.pgjcache.hibernate.internal.follow;

import static java.util.Objects.requireNonNull;

import java.math.BigDecimal;
import java.sql.Timestamp;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.util.Map;
import java.util.UUID;
import java.util.regex.Pattern;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.metamodel.mapping.JdbcMapping;
import org.hibernate.type.CustomType;
import org.hibernate.type.SqlTypes;
import org.hibernate.type.descriptor.java.JavaType;

/**
 * Reads a column's text, as PostgreSQL writes it, into the value that Hibernate would have loaded
 * before any converter.
 */
record ColumnTexts(SessionFactoryImplementor factory) {
  private static final Pattern WITH_OFFSET =
      Pattern.compile("\\d{4}-\\d\\d-\\d\\d \\d\\d:\\d\\d:[\\d.]+\\+00");

  /** Throws unless the value is certain. */
  Object read(String text, JdbcMapping column) {
    if (column instanceof CustomType<?>) {
      throw new IllegalArgumentException("A user type reads its own column");
    }
    JavaType<?> type = column.getJdbcJavaType();
    Class<?> wanted = type.getJavaTypeClass();
    Object plain =
        switch (column.getJdbcType().getDefaultSqlTypeCode()) {
          case SqlTypes.BIGINT, SqlTypes.INTEGER, SqlTypes.SMALLINT, SqlTypes.TINYINT ->
              new BigDecimal(text).longValueExact();
          case SqlTypes.NUMERIC, SqlTypes.DECIMAL -> new BigDecimal(text);
          case SqlTypes.BOOLEAN -> requireNonNull(Map.of("t", true, "f", false).get(text));
          case SqlTypes.UUID -> UUID.fromString(text);
          case SqlTypes.CHAR,
              SqlTypes.NCHAR,
              SqlTypes.VARCHAR,
              SqlTypes.NVARCHAR,
              SqlTypes.LONGVARCHAR,
              SqlTypes.LONG32VARCHAR,
              SqlTypes.ENUM,
              SqlTypes.NAMED_ENUM ->
              text;
          case SqlTypes.DATE, SqlTypes.LOCAL_DATE ->
              wanted == LocalDate.class
                  ? LocalDate.parse(text)
                  : java.sql.Date.valueOf(LocalDate.parse(text));
          case SqlTypes.TIMESTAMP_UTC, SqlTypes.TIMESTAMP_WITH_TIMEZONE -> moment(text);
          case SqlTypes.TIMESTAMP -> localTime(text, wanted);
          default -> throw new IllegalArgumentException("The column's text is of an unknown form");
        };
    return wanted.isInstance(plain) ? plain : type.wrap(plain, factory.getWrapperOptions());
  }

  private static OffsetDateTime moment(String text) {
    if (!WITH_OFFSET.matcher(text).matches()) {
      throw new IllegalArgumentException("The column has no time zone");
    }
    return OffsetDateTime.parse(text.replace(' ', 'T') + ":00");
  }

  /** Any other class would stand for another moment in each JVM's zone. */
  private LocalDateTime localTime(String text, Class<?> wanted) {
    LocalDateTime time = LocalDateTime.parse(text.replace(' ', 'T'));
    if (wanted != LocalDateTime.class
        || factory.getSessionFactoryOptions().getJdbcTimeZone() != null
        || !Timestamp.valueOf(time).toLocalDateTime().equals(time)) {
      throw new IllegalArgumentException("The time depends on a zone");
    }
    return time;
  }
}
