package org.pgjcache.internal.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import java.net.URLDecoder;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.cache.CacheException;

/**
 * Takes a JDBC or libpq URL apart into parameters. It refuses one in which a typo may have moved a
 * password into another part, because the driver and the server quote those parts in their errors.
 */
final class ConnectionUrl {
  private static final Pattern SCHEME = Pattern.compile("(jdbc:)?postgres(?:ql)?:");
  private static final Pattern PLACE =
      Pattern.compile(
          "(?://(?:(?<login>[^/]*)@)?(?<hosts>[^/@]*)(?:/|$))?(?<database>[^/@=]*)",
          Pattern.DOTALL);
  private static final Pattern HOST_AND_PORT =
      Pattern.compile("(?:\\[(?<address>[^]]+)]|(?<name>[^:\\[]*))(?::(?<port>[^:]*))?");

  /** The start of a parameter, after something other than the {@code &} that belongs there. */
  private static final Pattern RUN_ON = Pattern.compile("[?;](\\w+)=");

  private final String origin;
  private final boolean jdbc;
  private final List<Parameter> parameters = new ArrayList<>();

  ConnectionUrl(String origin, String text) {
    this.origin = origin;
    String url = Spelling.unquoted(text);
    Matcher scheme = SCHEME.matcher(url);
    if (!scheme.lookingAt()) {
      throw malformed();
    }
    this.jdbc = scheme.group(1) != null;
    String rest = url.substring(scheme.end());
    int query = queryStart(rest);
    readPlace(query < 0 ? rest : rest.substring(0, query));
    if (query >= 0) {
      String[] pairs = rest.substring(query + 1).split("&", -1);
      for (int i = 0; i < pairs.length; i++) {
        if (!pairs[i].isEmpty()) {
          readParameter(i + 1, pairs[i]);
        }
      }
    }
  }

  boolean isJdbc() {
    return jdbc;
  }

  /** Returns the parameters in the order in which they are written. */
  List<Parameter> parameters() {
    return List.copyOf(parameters);
  }

  /** Passes over a question mark in the password, unless a known parameter follows it. */
  private static int queryStart(String rest) {
    int path = rest.indexOf('/', 2);
    int loginEnd =
        rest.startsWith("//") ? rest.lastIndexOf('@', path < 0 ? rest.length() : path) : -1;
    int mark = rest.indexOf('?');
    while (mark >= 0 && mark < loginEnd) {
      Matcher next = RUN_ON.matcher(rest).region(mark, rest.length());
      if (rest.lastIndexOf(':', mark) < 0
          || (next.lookingAt() && DriverOptions.isKnown(next.group(1)))) {
        break;
      }
      mark = rest.indexOf('?', mark + 1);
    }
    return mark;
  }

  private void readPlace(String place) {
    Matcher parts = PLACE.matcher(place);
    if (!parts.matches()) {
      throw malformed();
    }
    if (parts.group("login") != null) {
      String[] login = parts.group("login").split(":", 2);
      if (login[0].contains("=")) {
        throw malformed();
      }
      addPart("user", decode(login[0]));
      addPart("password", login.length > 1 ? decode(login[1]) : "");
    }
    var hosts = new ArrayList<String>();
    var ports = new ArrayList<String>();
    for (String entry : requireNonNullElse(parts.group("hosts"), "").split(",", -1)) {
      Matcher one = HOST_AND_PORT.matcher(entry);
      if (!one.matches()) {
        throw malformed();
      }
      // The zone of an IPv6 address follows a percent sign, which not everyone encodes.
      hosts.add(
          one.group("address") != null
              ? one.group("address").replace("%25", "%")
              : decode(one.group("name")));
      ports.add(decode(requireNonNullElse(one.group("port"), "")));
    }
    addPart("host", String.join(",", hosts));
    addPart("port", String.join(",", ports));
    addPart("dbname", decode(parts.group("database")));
  }

  private void addPart(String name, String value) {
    if (!value.isEmpty()) {
      parameters.add(new Parameter(name + " in " + origin, name, value));
    }
  }

  private void readParameter(int position, String written) {
    String[] pair = written.split("=", 2);
    String name = usualName(decode(pair[0]).strip());
    String encoded = pair.length > 1 ? pair[1] : "";
    boolean known = DriverOptions.isKnown(name);
    var parameter =
        new Parameter(
            (known ? name : "Parameter " + position) + " in " + origin, name, decode(encoded));
    if (name.contains("@")) {
      throw malformed();
    }
    if (pair.length == 1 && !jdbc) {
      throw parameter.error("has no \"=\"; if it is part of a password, write its & as %26");
    }
    if (known && runsOn(name, encoded)) {
      throw parameter.error(
          "runs on into another parameter; put & between parameters, and write an = in a value as %3D");
    }
    parameters.add(parameter);
  }

  private boolean runsOn(String name, String encoded) {
    if (Secrets.isSecretParameter(name)) {
      return RUN_ON
          .matcher(encoded)
          .results()
          .anyMatch(next -> DriverOptions.isKnown(next.group(1)));
    }
    // The driver allows an equals sign in any value, and these are where people need one.
    boolean freeText = name.matches("options|ApplicationName|application_name|.*[aA]rg");
    return freeText ? encoded.matches("(?s).*\\?\\w+=.*") : encoded.contains("=");
  }

  /** The driver takes the parts of an address in either case, and under names of its own. */
  private String usualName(String name) {
    return jdbc && name.matches("(?i:host|port|dbname)|PG(HOST|PORT|DBNAME)")
        ? name.replaceFirst("^PG", "").toLowerCase(Locale.ROOT)
        : name;
  }

  private String decode(String encoded) {
    String decoded;
    try {
      // In a JDBC URL a plus is a space; in a libpq one it is a plus.
      decoded = URLDecoder.decode(jdbc ? encoded : encoded.replace("+", "%2B"), UTF_8);
    } catch (IllegalArgumentException quotesTheText) {
      throw new CacheException(origin + " has a % that starts no escape; write it as %25");
    }
    if (decoded.indexOf(0) >= 0 || decoded.contains("\uFFFD")) {
      throw new CacheException(
          origin + " has a NUL, or bytes that are not UTF-8; percent-encode its text as UTF-8");
    }
    return decoded;
  }

  private CacheException malformed() {
    return new CacheException(
        origin
            + " is not a PostgreSQL URL. Give "
            + Setting.URL
            + " as jdbc:postgresql://host:5432/database or postgresql://user@host:5432/database, with special characters percent-encoded");
  }
}
