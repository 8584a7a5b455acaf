package org.pgjcache.internal.config;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.StringReader;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Properties;
import java.util.function.IntConsumer;
import java.util.regex.Pattern;

/**
 * Reads the bytes of a properties file, however an editor saved it. An error names the line and
 * never quotes it, since it may hold a password.
 */
final class SettingsText {
  /** One setting, and the line on which it starts. */
  record Entry(int line, Value value) {}

  /** A backslash that the properties format would drop without a word, or choke on. */
  private static final Pattern STRAY_BACKSLASH =
      Pattern.compile("\\\\(?![tnrf]|u\\p{XDigit}{4})\\p{Alnum}");

  private final Iterator<String> lines;
  private final IntConsumer readAsLatin1;
  private int number;

  private SettingsText(byte[] bytes, IntConsumer readAsLatin1) {
    int mark = bytes.length < 2 ? 0 : ByteBuffer.wrap(bytes).getChar();
    byte[] narrow =
        mark == 0xFEFF || mark == 0xFFFE ? new String(bytes, UTF_16).getBytes(UTF_8) : bytes;
    // One character for each byte: the encoding is told line by line, so that a comment's is moot.
    this.lines =
        new String(narrow, ISO_8859_1).replace("\u00EF\u00BB\u00BF", "").lines().iterator();
    this.readAsLatin1 = readAsLatin1;
  }

  /**
   * Returns the settings in their order.
   *
   * @param readAsLatin1 is told each line that is not UTF-8, and is taken to be Latin-1
   */
  static List<Entry> parse(byte[] bytes, IntConsumer readAsLatin1) throws IOException {
    return new SettingsText(bytes, readAsLatin1).entries();
  }

  private List<Entry> entries() throws IOException {
    var entries = new ArrayList<Entry>();
    while (lines.hasNext()) {
      String first = nextLine();
      // A no-break space is A0 in Latin-1, and C2 A0 in UTF-8.
      if (first.matches("(?s)[\\s\u00C2\u00A0]*([#!].*)?")) {
        continue;
      }
      int start = number;
      String line = decode(first);
      var whole = new StringBuilder(line);
      while (withoutEscapedBackslashes(line).endsWith("\\") && lines.hasNext()) {
        line = decode(nextLine());
        whole.append('\n').append(line);
      }
      var parsed = new Properties();
      parsed.load(new StringReader(whole.toString()));
      for (String name : parsed.stringPropertyNames()) {
        if (!name.startsWith(Setting.PREFIX)) {
          throw new IOException(
              "every line must set a name that starts with "
                  + Setting.PREFIX
                  + ", and line "
                  + start
                  + " does not");
        }
        entries.add(new Entry(start, new Value(name, parsed.getProperty(name).strip())));
      }
    }
    return entries;
  }

  private String nextLine() {
    number++;
    return lines.next();
  }

  private String decode(String bytes) throws IOException {
    if (bytes.indexOf(0) >= 0) {
      throw problem(
          "has NUL bytes, as in UTF-32 or in UTF-16 without a byte-order mark; save the file as UTF-8");
    }
    String line;
    try {
      line = UTF_8.newDecoder().decode(ISO_8859_1.encode(bytes)).toString();
    } catch (CharacterCodingException notUtf8) {
      if (!Latin1.isPlausible(bytes)) {
        throw problem(
            "is neither UTF-8 nor, by its look, Latin-1, but in another encoding such as a Windows code page; save the file as UTF-8");
      }
      readAsLatin1.accept(number);
      line = bytes;
    }
    if (line.contains("\uFFFD")) {
      throw problem(
          "has the mark (U+FFFD) of a character that was lost in a change of encoding; type it again, and save the file as UTF-8");
    }
    if (STRAY_BACKSLASH.matcher(withoutEscapedBackslashes(line)).find()) {
      throw problem("has a backslash that starts no escape; write a backslash as \\\\");
    }
    return line.replace('\u00A0', ' ');
  }

  private static String withoutEscapedBackslashes(String line) {
    return line.replace("\\\\", "/");
  }

  private IOException problem(String problem) {
    return new IOException("line " + number + " " + problem);
  }
}
