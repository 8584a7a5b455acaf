package org.pgjcache.internal.codec.key;

import static java.util.Objects.requireNonNullElse;

import java.io.File;
import java.lang.reflect.Method;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.InetAddress;
import java.net.URI;
import java.net.URL;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.sql.Timestamp;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.MonthDay;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.Period;
import java.time.Year;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.Base64;
import java.util.BitSet;
import java.util.Calendar;
import java.util.Currency;
import java.util.Date;
import java.util.HexFormat;
import java.util.Locale;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TimeZone;
import java.util.UUID;
import java.util.regex.Pattern;
import javax.xml.namespace.QName;
import org.jspecify.annotations.Nullable;

/** The canonical forms of the JDK's value types. Each is as exact as the type's {@code equals}. */
final class ScalarForms {
  /** Types whose {@code toString} is specified, and differs exactly when they do. */
  private static final Set<Class<?>> PRINTABLE =
      Set.of(
          Long.class,
          Integer.class,
          Short.class,
          Byte.class,
          Boolean.class,
          UUID.class,
          BigInteger.class,
          BigDecimal.class,
          Instant.class,
          Duration.class,
          Period.class,
          LocalDate.class,
          LocalTime.class,
          LocalDateTime.class,
          OffsetTime.class,
          OffsetDateTime.class,
          ZonedDateTime.class,
          Year.class,
          YearMonth.class,
          MonthDay.class,
          Currency.class,
          BitSet.class,
          OptionalInt.class,
          OptionalLong.class);

  private static final Pattern PERCENT_ESCAPE = Pattern.compile("%\\p{XDigit}{2}");

  private ScalarForms() {}

  /**
   * Returns the form if the value is equal only to others of its very class, with the same form.
   * Otherwise returns null.
   */
  static @Nullable String exact(Object value) {
    if (PRINTABLE.contains(value.getClass())) {
      return value.getClass().getSimpleName() + "(" + value + ")";
    }
    if (value instanceof Enum<?> constant) {
      return constant.getDeclaringClass().getName() + "#" + constant.name();
    }
    // Decimal digits of floating-point numbers differ between JDK versions.
    if (value instanceof Double number) {
      return "Double(" + Double.toHexString(number) + ")";
    }
    if (value instanceof Float number) {
      return "Float(" + Float.toHexString(number) + ")";
    }
    if (value instanceof Character character) {
      return tagged("Character", character.toString());
    }
    return null;
  }

  /** Returns the form, or null if the value is of none of these types. */
  @SuppressWarnings("JavaUtilDate")
  static @Nullable String of(Object value) {
    String exact = exact(value);
    if (exact != null) {
      return exact;
    }
    if (value instanceof Timestamp timestamp) {
      return "Timestamp(" + timestamp.toInstant() + ")";
    }
    if (value instanceof Date date) {
      return "Date(" + date.getTime() + ")";
    }
    if (value instanceof Calendar calendar) {
      return tagged(
          "Calendar",
          calendar.getCalendarType()
              + " "
              + calendar.getTimeInMillis()
              + " "
              + calendar.getTimeZone().getID()
              + " "
              + calendar.isLenient()
              + " "
              + calendar.getFirstDayOfWeek()
              + " "
              + calendar.getMinimalDaysInFirstWeek());
    }
    if (value instanceof ZoneId zone) {
      return tagged("ZoneId", zone.getId());
    }
    if (value instanceof TimeZone zone) {
      return tagged("TimeZone", zone.getID());
    }
    if (value instanceof Locale locale) {
      return tagged("Locale", locale + " " + locale.toLanguageTag());
    }
    if (value instanceof Charset charset) {
      return tagged("Charset", charset.name());
    }
    if (value instanceof Class<?> type) {
      return tagged("Class", type.getName());
    }
    if (value instanceof Method method) {
      return tagged("Method", method.toString());
    }
    if (value instanceof InetAddress address) {
      return "InetAddress(" + HexFormat.of().formatHex(address.getAddress()) + ")";
    }
    if (value instanceof Path || value instanceof File) {
      return tagged(value instanceof Path ? "Path" : "File", value.toString());
    }
    if (value instanceof ByteBuffer buffer) {
      var remaining = new byte[buffer.remaining()];
      buffer.duplicate().get(remaining);
      return "ByteBuffer(" + Base64.getEncoder().encodeToString(remaining) + ")";
    }
    if (value instanceof URI uri) {
      return tagged("URI", normalize(uri).toString());
    }
    // Its equals would look the host up, and take two names of one address for the same.
    if (value instanceof URL url) {
      return tagged(
          "URL",
          url.getProtocol()
              + "://"
              + (url.getUserInfo() == null ? "" : url.getUserInfo() + "@")
              + requireNonNullElse(url.getHost(), "").toLowerCase(Locale.ROOT)
              + ":"
              + (url.getPort() < 0 ? url.getDefaultPort() : url.getPort())
              + url.getFile()
              + (url.getRef() == null ? "" : "#" + url.getRef()));
    }
    if (value instanceof QName name) {
      return "QName("
          + CanonicalForm.quote(name.getNamespaceURI())
          + ","
          + CanonicalForm.quote(name.getLocalPart())
          + ")";
    }
    return null;
  }

  private static String tagged(String type, String text) {
    return type + "(" + CanonicalForm.quote(text) + ")";
  }

  /**
   * Folds what {@link URI#equals} ignores: the case of the scheme, the host and escapes, and an
   * empty authority.
   */
  static URI normalize(URI uri) {
    String scheme = uri.getScheme() == null ? "" : uri.getScheme().toLowerCase(Locale.ROOT) + ":";
    String rest =
        uri.getHost() == null
            ? uri.getRawSchemeSpecificPart().replaceFirst("^//(?=/(?!/))", "")
            : "//"
                + (uri.getRawUserInfo() == null ? "" : uri.getRawUserInfo() + "@")
                + uri.getHost().toLowerCase(Locale.ROOT)
                + (uri.getPort() < 0 ? "" : ":" + uri.getPort())
                + uri.getRawPath()
                + (uri.getRawQuery() == null ? "" : "?" + uri.getRawQuery());
    String whole = scheme + rest + (uri.getRawFragment() == null ? "" : "#" + uri.getRawFragment());
    return URI.create(
        PERCENT_ESCAPE
            .matcher(whole)
            .replaceAll(escape -> escape.group().toUpperCase(Locale.ROOT)));
  }
}
