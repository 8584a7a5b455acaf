package org.pgjcache.internal.base;

import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;

/** Renders users' text and quantities for errors, logs and terminals. */
public final class Messages {
  private static final List<String> UNITS = List.of("bytes", "kB", "MB", "GB", "TB");

  private Messages() {}

  /** Returns a message about one cache. */
  public static String inCache(String cache, String message) {
    return "Cache " + quote(cache) + ": " + message;
  }

  /** Returns the text in quotes, made printable, and shortened if it is long. */
  public static String quote(String text) {
    return '"' + printable(text.length() > 200 ? text.substring(0, 200) + "..." : text) + '"';
  }

  /** Escapes whatever could break a line, steer a terminal or reorder text. */
  public static String printable(String text) {
    var result = new StringBuilder();
    text.codePoints()
        .forEach(
            point -> {
              switch (Character.getType(point)) {
                case Character.CONTROL,
                    Character.FORMAT,
                    Character.SURROGATE,
                    Character.LINE_SEPARATOR,
                    Character.PARAGRAPH_SEPARATOR -> {
                  for (char unit : Character.toChars(point)) {
                    result.append("\\u").append(HexFormat.of().toHexDigits(unit));
                  }
                }
                default -> result.appendCodePoint(point);
              }
            });
    return result.toString();
  }

  /** Returns a size such as {@code 1.5 MB}, in powers of 1,024. */
  public static String size(long bytes) {
    int unit = 0;
    double amount = (double) bytes;
    while (amount >= 1024 && unit < UNITS.size() - 1) {
      amount /= 1024;
      unit++;
    }
    return String.format(Locale.ROOT, "%.1f", amount).replaceFirst("\\.0$", "")
        + " "
        + UNITS.get(unit);
  }

  /** Returns a duration such as {@code 30s} or {@code 250ms}. */
  public static String time(Duration duration) {
    return duration.toMillisPart() == 0 ? duration.toSeconds() + "s" : duration.toMillis() + "ms";
  }
}
