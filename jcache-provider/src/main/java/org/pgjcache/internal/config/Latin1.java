package org.pgjcache.internal.config;

import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;

/**
 * Tells Latin-1 from other legacy code pages by what the text would say. No test can be certain:
 * the byte for a French è is a Czech č.
 */
final class Latin1 {
  /** Latin-1 has no characters at 80 to 9F; C2 or C3 before A0 to BF is a letter in UTF-8. */
  private static final Pattern FOREIGN_BYTES = Pattern.compile("[\\x80-\\x9F]|[ÂÃ][\\xA0-\\xBF]");

  /** Central European code pages have letters where Latin-1 has these signs. */
  private static final Pattern SIGN_IN_WORD = Pattern.compile("\\p{L}[£¥¦¬¯±³¶¹¼¾¿]\\p{L}");

  /** A password may have a sign anywhere, but no other value is likely to. */
  private static final Pattern CREDENTIAL = Pattern.compile("(?i)password|url");

  /** Other scripts have whole words outside ASCII, which come out as a jumble of accents. */
  private static final Pattern RUN = Pattern.compile("[\\xA1-\\xFF]{3,}");

  private static final String SIGNS = "¡¢£¤¥§¨©ª«¬®°±²³´µ·º»¿×";
  private static final List<String> ALPHABETS =
      List.of(
          "äöüßé", "àâçéèêëîïôùûü", "áéíóúüñ", "áàâãçéêíóôõú", "àèéìòù", "åäöæøé", "áðéíóúýþæö");

  private Latin1() {}

  /** Returns whether a line, decoded as Latin-1, looks like something that a person wrote. */
  static boolean isPlausible(String line) {
    return !FOREIGN_BYTES.matcher(line).find()
        && (CREDENTIAL.matcher(line).find() || !SIGN_IN_WORD.matcher(line).find())
        && RUN.matcher(line).results().allMatch(run -> isOfOneLanguage(run.group()));
  }

  private static boolean isOfOneLanguage(String run) {
    String lower = run.toLowerCase(Locale.ROOT);
    return ALPHABETS.stream()
        .anyMatch(letters -> lower.chars().allMatch(one -> (letters + SIGNS).indexOf(one) >= 0));
  }
}
