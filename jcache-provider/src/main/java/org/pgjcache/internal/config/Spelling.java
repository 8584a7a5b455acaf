package org.pgjcache.internal.config;

import java.text.Normalizer;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/** Reads names and values as people write them. */
final class Spelling {
  private static final List<String> QUOTES = List.of("\"\"", "''", "“”", "‘’");

  private Spelling() {}

  static String of(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** Takes {@code near-cache}, {@code NEAR_CACHE} and {@code nearCache} as one name. */
  static boolean same(String one, String other) {
    return bare(one).equals(bare(other));
  }

  static String bare(String name) {
    return composed(name).toLowerCase(Locale.ROOT).replaceAll("[^\\p{L}\\p{N}]", "");
  }

  /** Joins each accent to its letter; macOS keeps them apart. */
  static String composed(String name) {
    return Normalizer.normalize(name, Normalizer.Form.NFC);
  }

  /** Drops the space and the pair of quotes around a text, as a shell would have. */
  static String unquoted(String written) {
    String text = written.strip();
    int last = text.length() - 1;
    return last > 0 && QUOTES.contains("" + text.charAt(0) + text.charAt(last))
        ? text.substring(1, last).strip()
        : text;
  }

  /** Returns whether a slip or two of the finger would turn the name into what was written. */
  static boolean isClose(String written, String name) {
    return distance(bare(written), bare(name)) <= slips(name);
  }

  /** Returns whether what was written is the name, give or take a slip, and then more. */
  static boolean goesOnAfter(String written, String name) {
    String letters = bare(written);
    int length = bare(name).length();
    return letters.length() > length && isClose(letters.substring(0, length), name);
  }

  private static int slips(String name) {
    return Math.min(2, name.length() / 4 + name.length() / 7);
  }

  static String nearest(String written, List<String> candidates) {
    return Collections.min(
        candidates, Comparator.comparingInt(candidate -> distance(bare(written), bare(candidate))));
  }

  /** Counts the letters to insert, drop or replace. */
  private static int distance(String from, String to) {
    int[] row = IntStream.rangeClosed(0, to.length()).toArray();
    for (int i = 0; i < from.length(); i++) {
      int diagonal = row[0]++;
      for (int j = 0; j < to.length(); j++) {
        int replaced = diagonal + (from.charAt(i) == to.charAt(j) ? 0 : 1);
        diagonal = row[j + 1];
        row[j + 1] = Math.min(replaced, Math.min(row[j], row[j + 1]) + 1);
      }
    }
    return row[to.length()];
  }
}
