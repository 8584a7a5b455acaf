package org.pgjcache.hibernate.internal;

import java.math.BigDecimal;
import java.sql.Time;
import java.sql.Timestamp;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.temporal.ChronoField;
import java.time.temporal.ChronoUnit;
import java.time.temporal.Temporal;
import java.util.Arrays;
import java.util.Calendar;
import java.util.Date;
import org.hibernate.engine.spi.SessionFactoryImplementor;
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
  static Object asLoaded(Object id, Type type) {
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

  /** Takes a disassembled id. The type is null where it is unknown. */
  static Object normal(Object id, @Nullable Type type, SessionFactoryImplementor factory) {
    if (type instanceof EntityType entity) {
      var target =
          factory.getMappingMetamodel().getEntityDescriptor(entity.getAssociatedEntityName());
      return normal(id, target.getIdentifierType(), factory);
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
        normal[i] = normal(parts[i], types.length == parts.length ? types[i] : null, factory);
      }
    }
    return normal;
  }

  /** Returns the id with its times rounded as PostgreSQL stores them, or null if none needs it. */
  static @Nullable Object rounded(@Nullable Object id) {
    if (id instanceof Object[] parts) {
      Object[] rounded = null;
      for (int i = 0; i < parts.length; i++) {
        Object part = rounded(parts[i]);
        if (part != null) {
          rounded = rounded == null ? Arrays.copyOf(parts, parts.length, Object[].class) : rounded;
          rounded[i] = part;
        }
      }
      return rounded;
    }
    if (id instanceof Timestamp timestamp) {
      return rounded(timestamp.toInstant()) instanceof Instant time ? Timestamp.from(time) : null;
    }
    if (id instanceof Temporal time && time.isSupported(ChronoField.NANO_OF_SECOND)) {
      int nanos = time.get(ChronoField.NANO_OF_SECOND) % 1000;
      return nanos == 0 ? null : time.plus(nanos < 500 ? -nanos : 1000 - nanos, ChronoUnit.NANOS);
    }
    return null;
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
    Object time = id instanceof Calendar calendar ? calendar.getTime() : id;
    return switch (column) {
      case SqlTypes.DATE ->
          time instanceof Date date ? java.sql.Date.valueOf(local(date).toLocalDate()) : id;
      case SqlTypes.TIME, SqlTypes.TIME_UTC -> timeOfDay(time);
      case SqlTypes.TIMESTAMP, SqlTypes.TIMESTAMP_UTC, SqlTypes.TIMESTAMP_WITH_TIMEZONE ->
          inUtc(time);
      default -> id;
    };
  }

  private static Object timeOfDay(Object id) {
    if (id instanceof Date date) {
      LocalTime time = local(date).toLocalTime();
      return new Date(Time.valueOf(time).getTime() + time.get(ChronoField.MILLI_OF_SECOND));
    }
    return id instanceof OffsetTime time ? time.withOffsetSameInstant(ZoneOffset.UTC) : id;
  }

  private static Object inUtc(Object id) {
    if (id instanceof OffsetDateTime time) {
      return time.withOffsetSameInstant(ZoneOffset.UTC);
    }
    return id instanceof ZonedDateTime time ? time.withZoneSameInstant(ZoneOffset.UTC) : id;
  }

  private static LocalDateTime local(Date date) {
    return new Timestamp(date.getTime()).toLocalDateTime();
  }
}
