package org.pgjcache.internal.config;

import static java.util.Objects.requireNonNullElse;

import java.lang.reflect.InvocationTargetException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.DateTimeException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.cache.CacheException;
import org.pgjcache.internal.base.Messages;

/**
 * One setting's value as it was given, and its conversions.
 *
 * @param name the setting as the user wrote it, for errors
 */
record Value(String name, Object raw) {
  private static final Pattern QUANTITY =
      Pattern.compile("(\\d[\\d_]{0,24}(?:\\.\\d{1,9})?)\\s*([a-z]*|%)");
  private static final Map<String, Long> NANOS =
      units(
          Map.of(
              "ms milli millis millisecond milliseconds", 1_000_000L,
              "s sec secs second seconds", 1_000_000_000L,
              "m min mins minute minutes", 60_000_000_000L,
              "h hr hrs hour hours", 3_600_000_000_000L,
              "d day days", 86_400_000_000_000L));
  private static final Map<String, Long> BYTES =
      units(
          Map.of(
              " b byte bytes",
              1L,
              "k kb kib",
              1L << 10,
              "m mb mib",
              1L << 20,
              "g gb gib",
              1L << 30,
              "t tb tib",
              1L << 40));

  String text() {
    return raw.toString().strip();
  }

  boolean isEmpty() {
    return raw instanceof String text && text.isBlank();
  }

  /** Returns this value, unless it is empty or says that there is none. */
  Optional<Value> unlessNone() {
    return isEmpty()
            || (raw instanceof String && lowerCase().matches("none|never|unlimited|eternal"))
        ? Optional.empty()
        : Optional.of(this);
  }

  boolean flag() {
    return switch (lowerCase()) {
      case "true", "yes", "on", "1" -> true;
      case "false", "no", "off", "0" -> false;
      default -> throw invalid("true or false");
    };
  }

  <E extends Enum<E>> E choice(Class<E> type) {
    List<E> choices = List.of(type.getEnumConstants());
    List<String> names = choices.stream().map(Spelling::of).toList();
    return choices.stream()
        .filter(choice -> Spelling.same(choice.name(), text()))
        .findFirst()
        .orElseThrow(
            () ->
                invalid(
                    "one of "
                        + String.join(", ", names)
                        + "; did you mean "
                        + Spelling.nearest(text(), names)
                        + "?"));
  }

  long number(long least, long most) {
    return quantity(Map.of("", 1L))
        .filter(number -> number >= least && number <= most && !text().contains("."))
        .orElseThrow(
            () ->
                invalid(
                    "a whole number "
                        + (most == Long.MAX_VALUE
                            ? "of at least " + least
                            : "from " + least + " to " + most)));
  }

  long size(long most) {
    return quantity(BYTES)
        .filter(bytes -> bytes >= 1 && bytes <= most)
        .orElseThrow(
            () -> invalid("a size such as 512kB or 64MB, from 1 byte to " + Messages.size(most)));
  }

  /** Returns the limit that was given, or what a size or a share of the heap comes to. */
  HeapLimit heapLimit(long most) {
    if (raw instanceof HeapLimit given) {
      return given;
    }
    long heap = Math.min(most, Runtime.getRuntime().maxMemory());
    return quantity(BYTES)
        .filter(bytes -> bytes <= most)
        .or(() -> quantity(Map.of("%", heap)).filter(n -> n <= 100 * heap).map(n -> n / 100))
        .filter(bytes -> bytes >= 1)
        .map(HeapLimit.Fixed::new)
        .orElseThrow(
            () -> invalid("a size such as 64MB, or a share of the heap such as 10%, up to 100%"));
  }

  Duration duration(Duration least, Duration most) {
    return quantity(NANOS)
        .map(Duration::ofNanos)
        .or(this::isoDuration)
        .filter(duration -> duration.compareTo(least) >= 0 && duration.compareTo(most) <= 0)
        .orElseThrow(
            () ->
                invalid(
                    "a duration with a unit, such as 500ms, 30s or PT5M, from "
                        + Messages.time(least)
                        + " to "
                        + Messages.time(most)));
  }

  /** Returns the object that was given, or a new instance of the class that was named. */
  <T> T instance(Class<T> type, ClassLoader loader) {
    if (type.isInstance(raw)) {
      return type.cast(raw);
    }
    try {
      Class<?> named = raw instanceof Class<?> given ? given : Class.forName(text(), false, loader);
      return named.asSubclass(type).getConstructor().newInstance();
    } catch (InvocationTargetException e) {
      throw new CacheException(
          name + ": " + requireNonNullElse(e.getCause(), e).getMessage(), e.getCause());
    } catch (ReflectiveOperationException | ClassCastException e) {
      // The value is left out: it may be a secret given to the wrong setting.
      throw new CacheException(
          name
              + " must be a "
              + type.getName()
              + ", or the name of a public class that implements it and has a constructor without arguments");
    }
  }

  CacheException invalid(String expected) {
    return new CacheException(name + " is " + Messages.quote(text()) + ", but must be " + expected);
  }

  @Override
  public String toString() {
    return name;
  }

  private String lowerCase() {
    return text().toLowerCase(Locale.ROOT);
  }

  private Optional<Long> quantity(Map<String, Long> units) {
    Matcher parts = QUANTITY.matcher(lowerCase());
    Long unit = parts.matches() ? units.get(parts.group(2)) : null;
    if (unit == null) {
      return Optional.empty();
    }
    BigInteger amount =
        new BigDecimal(parts.group(1).replace("_", ""))
            .multiply(BigDecimal.valueOf(unit))
            .toBigInteger();
    return amount.bitLength() < Long.SIZE ? Optional.of(amount.longValue()) : Optional.empty();
  }

  private Optional<Duration> isoDuration() {
    try {
      return Optional.of(Duration.parse(text()));
    } catch (DateTimeException notIso) {
      return Optional.empty();
    }
  }

  private static Map<String, Long> units(Map<String, Long> bySpellings) {
    var units = new HashMap<String, Long>();
    bySpellings.forEach(
        (spellings, factor) ->
            Stream.of(spellings.split(" ")).forEach(unit -> units.put(unit, factor)));
    return Map.copyOf(units);
  }
}
