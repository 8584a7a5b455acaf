package org.pgjcache.internal.codec.shape;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.util.Currency;
import java.util.Date;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Proves values immutable, so that callers may share one instance without breaking store-by-value.
 */
public final class Immutability {
  private static final Set<Class<?>> SCALARS =
      Set.of(
          String.class,
          Long.class,
          Integer.class,
          Short.class,
          Byte.class,
          Boolean.class,
          Character.class,
          Double.class,
          Float.class,
          BigInteger.class,
          BigDecimal.class,
          UUID.class,
          URI.class,
          Locale.class,
          Currency.class);

  /** The classes behind {@code List.of} and {@code Stream.toList}. */
  public static final Set<Class<?>> IMMUTABLE_LISTS =
      Set.of(List.of().getClass(), List.of(1).getClass());

  /** Each level takes several frames of the caller's stack. */
  private static final int DEEPEST = 100;

  /** Shared parts can make a small graph take for ever to walk. */
  private int visitsLeft = 100_000;

  private Immutability() {}

  public static boolean isScalar(Class<?> type) {
    return type.isPrimitive() || SCALARS.contains(type) || Enum.class.isAssignableFrom(type);
  }

  /** Returns whether the type is a scalar, a date or a time. */
  static boolean isValue(Class<?> type) {
    return isScalar(type)
        || type.getPackageName().equals("java.time")
        || Date.class.isAssignableFrom(type);
  }

  public static boolean isProven(Object value) {
    return new Immutability().holds(value, 0);
  }

  private boolean holds(@Nullable Object value, int depth) {
    if (value == null || isScalar(value.getClass())) {
      return true;
    }
    Class<?> type = value.getClass();
    if (--visitsLeft < 0 || depth > DEEPEST || type.isArray()) {
      return false;
    }
    if (Shape.isJdk(type)) {
      if (IMMUTABLE_LISTS.contains(type)) {
        return ((List<?>) value).stream().allMatch(part -> holds(part, depth + 1));
      }
      if (value instanceof Optional<?> optional) {
        return holds(optional.orElse(null), depth + 1);
      }
      return type.getPackageName().equals("java.time") && !(value instanceof Throwable);
    }
    return type.isRecord()
        && Shape.of(type).isOpen()
        && Stream.of(Shape.of(type).read(value)).allMatch(part -> holds(part, depth + 1));
  }
}
