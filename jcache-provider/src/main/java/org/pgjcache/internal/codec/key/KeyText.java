package org.pgjcache.internal.codec.key;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.HexFormat;
import org.pgjcache.internal.base.Hashes;

/**
 * The layout of the table's key column. A string is its own text, so that SQL can read it and scan
 * by prefix. Any other key is a control character and its canonical form. Text too long for an
 * index entry is cut, and ends in the control character and a digest of the whole.
 */
public final class KeyText {
  /** Starts every key that is no string; it sorts before all that are. */
  static final char MARK = '\u0001';

  /** Starts the four hexadecimal digits of a character that cannot stand for itself. */
  private static final char ESCAPE = '\u0002';

  /** At up to three bytes a character, this leaves an index entry room for the cache's name. */
  private static final int LONGEST = 400;

  private static final int KEPT_WHEN_CUT = 300;

  /** Stands for the empty string, which would otherwise sort apart from the other strings. */
  private static final String EMPTY = String.valueOf(ESCAPE);

  private KeyText() {}

  /** Returns a string's text, character by character, so that a prefix stays a prefix. */
  static String escape(String string) {
    for (int i = 0; i < string.length(); i++) {
      if (mayNeedEscape(string.charAt(i))) {
        var text = new StringBuilder();
        string
            .codePoints()
            .forEach(
                point -> {
                  if (point <= ESCAPE || Character.getType(point) == Character.SURROGATE) {
                    text.append(ESCAPE).append(HexFormat.of().toHexDigits((char) point));
                  } else {
                    text.appendCodePoint(point);
                  }
                });
        return text.toString();
      }
    }
    return string;
  }

  static boolean mayNeedEscape(char character) {
    return character <= ESCAPE || Character.isSurrogate(character);
  }

  static String unescape(String text) {
    if (text.equals(EMPTY)) {
      return "";
    }
    var string = new StringBuilder();
    int from = 0;
    for (int at = text.indexOf(ESCAPE); at >= 0; at = text.indexOf(ESCAPE, from)) {
      string.append(text, from, at).append((char) HexFormat.fromHexDigits(text, at + 1, at + 5));
      from = at + 5;
    }
    return from == 0 ? text : string.append(text, from, text.length()).toString();
  }

  static String fit(String text) {
    if (text.isEmpty()) {
      return EMPTY;
    }
    return text.length() <= LONGEST
        ? text
        : head(text) + MARK + HexFormat.of().formatHex(Hashes.sha256(text.getBytes(UTF_8)));
  }

  static boolean isCut(String text) {
    return text.indexOf(MARK, 1) > 0;
  }

  public static boolean isString(String text) {
    return text.indexOf(MARK) != 0;
  }

  /** Returns the text of a key that is no string, without its mark. */
  public static String canonical(String text) {
    return text.substring(1).replace(String.valueOf(MARK), "...");
  }

  /** Undoes {@link #canonical}. */
  public static String ofCanonical(String form) {
    return MARK + form.replaceFirst("\\.{3}(?=\\p{XDigit}{64}$)", String.valueOf(MARK));
  }

  /**
   * Returns the texts of string keys that start with the prefix; a long prefix takes in others too.
   */
  public static Range range(String prefix) {
    String text = escape(prefix);
    String head = head(text);
    return new Range(head.isEmpty() ? EMPTY : head, head, head.length() == text.length());
  }

  /**
   * The texts with a prefix, from one of them on.
   *
   * @param exact whether every key in it is one that was asked for
   */
  public record Range(String from, String prefix, boolean exact) {
    public static final Range ALL = new Range("", "", true);
  }

  private static String head(String text) {
    if (text.length() <= KEPT_WHEN_CUT) {
      return text;
    }
    return text.substring(
        0,
        Character.isLowSurrogate(text.charAt(KEPT_WHEN_CUT)) ? KEPT_WHEN_CUT - 1 : KEPT_WHEN_CUT);
  }
}
