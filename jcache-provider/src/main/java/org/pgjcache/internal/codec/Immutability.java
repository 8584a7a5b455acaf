package org.pgjcache.internal.codec;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.util.Currency;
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
final class Immutability {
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

  private Immutability() {}

  static boolean isProven(@Nullable Object value) {
    if (value == null || SCALARS.contains(value.getClass()) || value instanceof Enum<?>) {
      return true;
    }
    Class<?> type = value.getClass();
    if (Shape.isJdk(type)) {
      if (ContainerSerializers.IMMUTABLE_LISTS.contains(type)) {
        return ((List<?>) value).stream().allMatch(Immutability::isProven);
      }
      if (value instanceof Optional<?> optional) {
        return isProven(optional.orElse(null));
      }
      return type.getPackageName().equals("java.time")
          && !type.isArray()
          && !(value instanceof Throwable);
    }
    return type.isRecord()
        && Shape.of(type).isOpen()
        && Stream.of(Shape.of(type).read(value)).allMatch(Immutability::isProven);
  }
}
