package org.pgjcache.internal.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import java.net.URLDecoder;
import java.net.URLEncoder;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.PasswordSupplier;

/**
 * A database and how to log in to it.
 *
 * @param origin the setting that gave it, for errors
 * @param url a JDBC URL with no parameters and no credentials, safe to show
 * @param options the driver's properties, but for user and password
 */
public record Endpoint(
    String origin,
    String url,
    Map<String, String> options,
    Optional<String> user,
    Optional<PasswordSupplier> password) {
  private static final Pattern URL_PARTS =
      Pattern.compile(
          "(?<jdbc>jdbc:)?postgres(?:ql)?:(?://(?:(?<login>[^/?]*)@)?(?<hosts>[^/?@]*)(?:/|(?=\\?|$)))?(?<database>[^/?@]*)(?:\\?(?<query>.*))?");
  private static final Pattern HOST =
      Pattern.compile("(\\[[\\p{XDigit}:.%\\w]+]|[\\w.-]+)(:\\d{1,5})?");

  /** The options that libpq and the JDBC driver name differently. */
  private static final Map<String, String> DRIVER_NAMES =
      Map.of(
          "application_name",
          "ApplicationName",
          "connect_timeout",
          "connectTimeout",
          "channel_binding",
          "channelBinding");

  private static final Map<String, String> OPTION_VARIABLES =
      Map.of(
          "PGSSLMODE",
          "sslmode",
          "PGSSLROOTCERT",
          "sslrootcert",
          "PGSSLCERT",
          "sslcert",
          "PGSSLKEY",
          "sslkey",
          "PGOPTIONS",
          "options");

  /** Parses a JDBC or libpq URL. Errors never repeat it, since it may hold a password. */
  public static Endpoint parse(String origin, String url) {
    Matcher parts = URL_PARTS.matcher(url);
    // A password that a slip has put in the wrong part would be shown as that part.
    if (!parts.matches()
        || parts.group("database").contains("=")
        || requireNonNullElse(parts.group("query"), "").matches("(.*&)?[^=&]*@.*")) {
      throw malformed(origin);
    }
    String hosts =
        parts.group("hosts") == null || parts.group("hosts").isEmpty()
            ? "localhost"
            : parts.group("hosts");
    if (!Stream.of(hosts.split(",")).allMatch(HOST.asMatchPredicate())) {
      throw malformed(origin);
    }
    // In a JDBC URL a plus is a space; in a libpq one it is a plus.
    UnaryOperator<String> decode =
        text ->
            URLDecoder.decode(parts.group("jdbc") != null ? text : text.replace("+", "%2B"), UTF_8);
    var options = new HashMap<String, String>();
    try {
      if (parts.group("login") != null) {
        String[] login = parts.group("login").split(":", 2);
        options.put("user", decode.apply(login[0]));
        options.put("password", login.length > 1 ? decode.apply(login[1]) : "");
      }
      for (String parameter : requireNonNullElse(parts.group("query"), "").split("&", -1)) {
        String[] pair = parameter.split("=", 2);
        if (!pair[0].isEmpty()) {
          options.put(
              DRIVER_NAMES.getOrDefault(pair[0], pair[0]),
              pair.length > 1 ? decode.apply(pair[1]) : "");
        }
      }
      return of(
          origin,
          "jdbc:postgresql://"
              + hosts
              + "/"
              + URLEncoder.encode(decode.apply(parts.group("database")), UTF_8),
          options);
    } catch (IllegalArgumentException badEscape) {
      throw malformed(origin);
    }
  }

  /** Reads {@code DATABASE_URL}, else {@code PGHOST} and its kin. */
  static Optional<Endpoint> fromEnvironment(Map<String, String> environment) {
    Optional<Endpoint> whole =
        given(environment.get("DATABASE_URL")).map(url -> parse("DATABASE_URL", url.strip()));
    if (whole.isPresent()
        || Stream.of("PGHOST", "PGPORT", "PGDATABASE")
            .allMatch(name -> given(environment.get(name)).isEmpty())) {
      return whole;
    }
    String host = given(environment.get("PGHOST")).orElse("localhost");
    if (host.startsWith("/")) {
      throw new CacheException(
          "PGHOST names a socket directory, which JDBC cannot use; set it to a host, or set "
              + Setting.URL);
    }
    var options = new HashMap<String, String>();
    OPTION_VARIABLES.forEach(
        (variable, option) ->
            given(environment.get(variable)).ifPresent(value -> options.put(option, value)));
    String url =
        "jdbc:postgresql://"
            + (host.contains(":") ? "[" + host + "]" : host)
            + ":"
            + given(environment.get("PGPORT")).orElse("5432")
            + "/"
            + URLEncoder.encode(environment.getOrDefault("PGDATABASE", ""), UTF_8);
    return Optional.of(parse("PGHOST", url).withOptions(options));
  }

  /** Returns a supplier of a password that never changes. */
  public static PasswordSupplier fixed(String secret) {
    return () -> new PasswordSupplier.Password(secret, Instant.MAX);
  }

  /** Returns this endpoint with each credential replaced that is given. */
  public Endpoint withCredentials(
      Optional<String> newUser, Optional<PasswordSupplier> newPassword) {
    return new Endpoint(
        origin, url, options, newUser.or(() -> user), newPassword.or(() -> password));
  }

  /** Returns this endpoint with further driver properties; its own win. */
  public Endpoint withOptions(Map<String, String> further) {
    var merged = new HashMap<>(further);
    merged.putAll(options);
    return of(origin, url, merged).withCredentials(user, password);
  }

  Endpoint orCredentialsOf(Endpoint other) {
    return new Endpoint(origin, url, options, user.or(other::user), password.or(other::password));
  }

  Endpoint orCredentialsIn(Map<String, String> environment) {
    return withOptions(
        Map.of(
            "user",
            environment.getOrDefault("PGUSER", ""),
            "password",
            environment.getOrDefault("PGPASSWORD", "")));
  }

  @Override
  public String toString() {
    return url;
  }

  private static Endpoint of(String origin, String url, Map<String, String> properties) {
    Optional<String> user = given(properties.remove("user"));
    Optional<PasswordSupplier> password = given(properties.remove("password")).map(Endpoint::fixed);
    return new Endpoint(origin, url, Map.copyOf(properties), user, password);
  }

  private static Optional<String> given(@Nullable String text) {
    return Optional.ofNullable(text).filter(present -> !present.isEmpty());
  }

  private static CacheException malformed(String origin) {
    return new CacheException(
        origin
            + " is not a PostgreSQL URL. Give "
            + Setting.URL
            + " as jdbc:postgresql://host:5432/database or postgresql://user@host:5432/database, with special characters percent-encoded");
  }
}
