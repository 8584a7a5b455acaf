package org.pgjcache.internal.config;

import java.util.EnumSet;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.cache.CacheException;

/**
 * Recognizes a password that a typo has put where messages would show it: ours, the driver's or the
 * server's.
 */
final class Secrets {
  private static final Set<Setting> SETTINGS =
      EnumSet.of(Setting.URL, Setting.LISTEN_URL, Setting.PASSWORD, Setting.ENCRYPTION_KEYS);

  private static final Pattern MISPLACED =
      Pattern.compile(
          String.join(
              "|",
              "(?<![._])(password|passwd|pwd)\\s*[=:]",
              "[?&;,\\s](password|passwd|pwd)\\s+\\S",
              "pgjcache[._][\\w.-]+\\s*=",
              "pgjcache[._](password|encryption.?keys)[\\s:]",
              "://[^/]*:.*@"),
          Pattern.CASE_INSENSITIVE);

  private Secrets() {}

  static boolean isSecretParameter(String name) {
    return name.matches("(ssl)?password|scram_.*_key|oauth_client_secret");
  }

  static void refuseMisplaced(Parameter parameter) {
    // Only a plug-in reads an unknown parameter or an argument, which may well be a secret.
    if (DriverOptions.isKnown(parameter.name())
        && !isSecretParameter(parameter.name())
        && !parameter.name().matches(".*[aA]rg")) {
      refuseMisplaced(parameter.label(), parameter.value());
    }
  }

  static void refuseMisplaced(Setting setting, Value value) {
    if (!SETTINGS.contains(setting) && value.raw() instanceof String text) {
      refuseMisplaced(value.name(), text);
    }
  }

  static void refuseMisplaced(String label, String value) {
    if (MISPLACED.matcher(value).find()) {
      throw new CacheException(
          label
              + " seems to hold a password or another setting, so its value is not shown; look for a missing separator or line break");
    }
  }

  /** Refuses {@code role:password} in a URL where only the role belongs. */
  static void refuseLoginAsUser(Parameter user) {
    if (user.value().contains(":")) {
      throw user.error(
          "has a colon, so it may hold a password; if the role is really named so, give it as "
              + Setting.USER);
    }
  }

  /** Returns whether an unknown name may be that of a secret setting, run into its value. */
  static boolean mayBeIn(String name) {
    return !Spelling.isClose(name, Setting.PASSWORD_SUPPLIER.key())
        && Stream.concat(SETTINGS.stream().map(Setting::key), Stream.of("passwd", "pwd"))
            .anyMatch(secret -> Spelling.goesOnAfter(name, secret));
  }
}
