package org.pgjcache.internal.codec.key;

import java.lang.reflect.Array;
import java.lang.reflect.Modifier;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.RoundingMode;
import java.text.Normalizer;
import java.time.Duration;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.temporal.ChronoUnit;
import java.time.temporal.Temporal;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Date;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.LongPredicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.shape.HibernateProxies;
import org.pgjcache.internal.codec.shape.Shape;

/** Other values of a value's type, to try an {@code equals} with. */
final class Variants {
  private static final int DEEPEST = 3;

  /** Whole texts, such as SQL, are not what people type with spaces or dashes in them. */
  private static final int LONGEST_CODE = 64;

  private Variants() {}

  /** Returns a value that is neither equal to this one nor blank, or null if none is known. */
  static @Nullable Object unlike(Object value) {
    try {
      return unlike(value, DEEPEST);
    } catch (RuntimeException noneFits) {
      return null;
    }
  }

  /**
   * Returns the value's usual form, if the probe takes that for the same. A value that is in its
   * usual form already keeps the text that it has always had.
   */
  static Object usual(Object value, Probe probe) {
    if (value instanceof String text) {
      String form = prefer(text, text.strip(), probe);
      form = prefer(form, Normalizer.normalize(form, Normalizer.Form.NFC), probe);
      form = prefer(form, form.toLowerCase(Locale.ROOT), probe);
      form = prefer(form, form.toUpperCase(Locale.ROOT).toLowerCase(Locale.ROOT), probe);
      form =
          form.length() > LONGEST_CODE
              ? form
              : prefer(form, form.replace(" ", "").replace("-", ""), probe);
      String whole = form;
      return whole.substring(
          0,
          (int) least(whole.length(), length -> probe.accepts(whole.substring(0, (int) length))));
    }
    if (value instanceof BigDecimal number) {
      // Amounts of money mostly have two places.
      return prefer(
          number,
          number.setScale(
              Math.max(2, number.stripTrailingZeros().scale()), RoundingMode.UNNECESSARY),
          probe);
    }
    if (value instanceof OffsetDateTime time) {
      return prefer(time, time.withOffsetSameInstant(ZoneOffset.UTC), probe);
    }
    if (value instanceof ZonedDateTime time) {
      return prefer(time, time.withZoneSameInstant(ZoneOffset.UTC), probe);
    }
    if (value instanceof Character letter) {
      return prefer(letter, Character.toLowerCase(letter), probe);
    }
    if (value instanceof Integer number) {
      return (int) smallest(number, other -> probe.accepts((int) other));
    }
    if (value instanceof Long number) {
      return smallest(number, probe::accepts);
    }
    return value;
  }

  /**
   * Returns the number nearest to zero that does as well, for an equals that rounds or drops the
   * sign.
   */
  private static long smallest(long number, LongPredicate accepts) {
    long sign = (number >= 0 || accepts.test(-number)) ? 1 : -1;
    return number == Long.MIN_VALUE
        ? number
        : sign * least(Math.abs(number), size -> accepts.test(sign * size));
  }

  /**
   * Returns where the run of accepted numbers starts that ends with this one. Mostly that takes one
   * trial.
   */
  private static long least(long accepted, LongPredicate accepts) {
    if (accepted <= 0 || !accepts.test(accepted - 1)) {
      return accepted;
    }
    long refused = -1;
    long least = accepted - 1;
    while (least - refused > 1) {
      long middle = refused + (least - refused) / 2;
      if (accepts.test(middle)) {
        least = middle;
      } else {
        refused = middle;
      }
    }
    return least;
  }

  private static <T> T prefer(T value, T usual, Probe probe) {
    return !usual.equals(value) && probe.accepts(usual) ? usual : value;
  }

  @SuppressWarnings("JavaUtilDate")
  private static @Nullable Object unlike(Object value, int depth) {
    if (HibernateProxies.isUnloaded(value)) {
      return unlikeUnloaded(value);
    }
    if (value instanceof String text) {
      return text + "x";
    }
    if (value instanceof Number number) {
      return unlike(number);
    }
    if (value instanceof Character letter) {
      return letter == 'x' || letter == 'X' ? 'y' : 'x';
    }
    if (value instanceof Boolean flag) {
      return !flag;
    }
    if (value instanceof Enum<?> constant) {
      return Stream.<Object>of((Object[]) constant.getDeclaringClass().getEnumConstants())
          .filter(other -> !other.equals(constant))
          .findFirst()
          .orElse(null);
    }
    if (value instanceof UUID id) {
      return new UUID(id.getMostSignificantBits(), id.getLeastSignificantBits() + 1);
    }
    if (value instanceof Temporal time) {
      return Stream.of(ChronoUnit.DAYS, ChronoUnit.HOURS, ChronoUnit.YEARS)
          .filter(time::isSupported)
          .findFirst()
          .map(unit -> time.plus(1, unit))
          .orElse(null);
    }
    if (value instanceof Date date) {
      var later = (Date) date.clone();
      later.setTime(date.getTime() + Duration.ofDays(1).toMillis());
      return later;
    }
    if (value instanceof Optional<?> optional) {
      return Optional.of(optional.map(inner -> unlike(inner, depth)).orElse("x"));
    }
    if (value instanceof Collection<?> elements) {
      Collection<Object> more =
          value instanceof Set<?> ? new LinkedHashSet<>(elements) : new ArrayList<>(elements);
      more.add("x" + elements.size());
      return more;
    }
    if (value instanceof Map<?, ?> map) {
      var more = new LinkedHashMap<Object, Object>(map);
      more.put("x" + map.size(), "x");
      return more;
    }
    if (value.getClass().isArray()) {
      return Array.newInstance(value.getClass().getComponentType(), Array.getLength(value) + 1);
    }
    Object entity = HibernateProxies.entityOf(value);
    Shape shape = Shape.of(entity.getClass());
    if (depth == 0 || !shape.isOpen()) {
      return null;
    }
    @Nullable Object[] fields = shape.read(entity);
    for (int i = 0; i < fields.length; i++) {
      Object other = fields[i] == null ? null : unlike(fields[i], depth - 1);
      fields[i] = other == null ? fields[i] : other;
    }
    return shape.build(fields);
  }

  /** Loads nothing, since the field may be one that equals ignores. */
  private static @Nullable Object unlikeUnloaded(Object lazy) {
    if (lazy instanceof Collection<?>) {
      return unlike(lazy instanceof Set<?> ? Set.of() : List.of(), 0);
    }
    if (lazy instanceof Map<?, ?>) {
      return unlike(Map.of(), 0);
    }
    Shape entity = Shape.of(lazy.getClass().getSuperclass());
    return entity.isOpen() && !Modifier.isAbstract(entity.type().getModifiers())
        ? entity.build(
            entity.fields().stream().map(field -> Shape.blank(field.getType())).toArray())
        : null;
  }

  private static @Nullable Object unlike(Number number) {
    int step = number.longValue() == -1 ? 3 : 1;
    if (number instanceof Integer) {
      return number.intValue() + step;
    } else if (number instanceof Long) {
      return number.longValue() + step;
    } else if (number instanceof Short) {
      return (short) (number.shortValue() + step);
    } else if (number instanceof Byte) {
      return (byte) (number.byteValue() + step);
    } else if (number instanceof Double) {
      return Math.abs(number.doubleValue()) * 2 + 1;
    } else if (number instanceof Float) {
      return Math.abs(number.floatValue()) * 2 + 1;
    } else if (number instanceof BigDecimal decimal) {
      return decimal.add(BigDecimal.valueOf(step));
    }
    return number instanceof BigInteger integer ? integer.add(BigInteger.valueOf(step)) : null;
  }
}
