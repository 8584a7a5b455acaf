package org.pgjcache.hibernate.internal.mapping;

import java.math.BigDecimal;
import java.sql.Time;
import java.sql.Timestamp;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.temporal.ChronoField;
import java.util.Calendar;
import java.util.Date;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.metamodel.mapping.JdbcMapping;
import org.hibernate.type.BasicType;
import org.hibernate.type.CompositeType;
import org.hibernate.type.EntityType;
import org.hibernate.type.SqlTypes;
import org.hibernate.type.Type;
import org.hibernate.type.descriptor.converter.spi.BasicValueConverter;
import org.jspecify.annotations.Nullable;

/**
 * An id as the application gave it and as it was loaded may differ in Java, and be one row in SQL.
 * This gives all such spellings the one that Hibernate loads.
 */
@SuppressWarnings("JavaUtilDate")
final class Identifiers {
  private Identifiers() {}

  /** Returns an id as it would come back from its column, before Hibernate disassembles it. */
  @SuppressWarnings("unchecked")
  static Object asLoaded(Object id, @Nullable Type type) {
    if (!(type instanceof BasicType<?> basic)) {
      return id;
    }
    Class<?> expected = basic.getJavaType();
    var converter = (BasicValueConverter<Object, Object>) basic.getValueConverter();
    if (converter != null) {
      Object loaded =
          expected.isInstance(id) ? converter.toDomainValue(converter.toRelationalValue(id)) : null;
      return loaded == null ? id : loaded;
    }
    return id instanceof Number number && !expected.isInstance(id) ? widened(number, expected) : id;
  }

  /**
   * Returns whether the column loads a time in the zone of each JVM, so that no spelling is the
   * one.
   */
  static boolean hasNoNormalForm(JdbcMapping column) {
    Class<?> type = column.getJavaTypeDescriptor().getJavaTypeClass();
    int sqlType = column.getJdbcType().getDefaultSqlTypeCode();
    return Calendar.class.isAssignableFrom(type)
        || ((type == OffsetDateTime.class
                || type == ZonedDateTime.class
                || type == OffsetTime.class)
            && (column.getValueConverter() != null
                || sqlType == SqlTypes.TIMESTAMP
                || sqlType == SqlTypes.TIME));
  }

  /** Takes a disassembled id. The type is null where it is unknown. */
  static Object normal(Object id, @Nullable Type type, SessionFactoryImplementor factory) {
    if (type instanceof EntityType entity) {
      var target =
          factory.getMappingMetamodel().getEntityDescriptor(entity.getAssociatedEntityName());
      return normal(asLoaded(id, target.getIdentifierType()), target.getIdentifierType(), factory);
    }
    if (id instanceof Object[] parts) {
      return normal(
          parts,
          type instanceof CompositeType composite ? composite.getSubtypes() : new Type[0],
          factory);
    }
    if (id instanceof BigDecimal number) {
      return number.stripTrailingZeros();
    }
    // A converter or a text column may keep apart what a column of the natural type does not.
    Object plain =
        type instanceof BasicType<?> basic && basic.getValueConverter() == null
            ? inColumn(id, basic.getJdbcType().getDefaultSqlTypeCode())
            : id;
    return plain instanceof Date date && !(plain instanceof Timestamp)
        ? new Timestamp(date.getTime())
        : plain;
  }

  static Object[] normal(Object[] parts, Type[] types, SessionFactoryImplementor factory) {
    var normal = new Object[parts.length];
    for (int i = 0; i < parts.length; i++) {
      if (parts[i] != null) {
        Type type = types.length == parts.length ? types[i] : null;
        normal[i] = normal(asLoaded(parts[i], type), type, factory);
      }
    }
    return normal;
  }

  private static Object widened(Number id, Class<?> expected) {
    if (id instanceof Integer || id instanceof Long || id instanceof Short || id instanceof Byte) {
      if (expected == Long.class) {
        return id.longValue();
      }
      if (expected == Integer.class && id.intValue() == id.longValue()) {
        return id.intValue();
      }
    }
    return id;
  }

  private static Object inColumn(Object id, int column) {
    if (id instanceof Double number && number == 0) {
      return 0.0;
    }
    if (id instanceof Float number && number == 0) {
      return 0.0f;
    }
    return switch (column) {
      case SqlTypes.DATE ->
          id instanceof Date date ? java.sql.Date.valueOf(local(date).toLocalDate()) : id;
      case SqlTypes.TIME -> timeOfDay(id);
      case SqlTypes.TIME_UTC -> inUtc(timeOfDay(id));
      case SqlTypes.TIMESTAMP_UTC, SqlTypes.TIMESTAMP_WITH_TIMEZONE -> inUtc(id);
      default -> id;
    };
  }

  private static Object timeOfDay(Object id) {
    if (id instanceof Date date) {
      LocalTime time = local(date).toLocalTime();
      return new Date(Time.valueOf(time).getTime() + time.get(ChronoField.MILLI_OF_SECOND));
    }
    return id;
  }

  private static Object inUtc(Object id) {
    if (id instanceof OffsetTime time) {
      return time.withOffsetSameInstant(ZoneOffset.UTC);
    }
    if (id instanceof OffsetDateTime time) {
      return time.withOffsetSameInstant(ZoneOffset.UTC);
    }
    return id instanceof ZonedDateTime time ? time.withZoneSameInstant(ZoneOffset.UTC) : id;
  }

  private static LocalDateTime local(Date date) {
    return new Timestamp(date.getTime()).toLocalDateTime();
  }
}
