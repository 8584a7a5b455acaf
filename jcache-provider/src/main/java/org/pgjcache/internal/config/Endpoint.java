package org.pgjcache.internal.config;

import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.PasswordSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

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
  private static final Logger LOG = LoggerFactory.getLogger(Endpoint.class);

  /**
   * Parses the URL of an application's own connections. Its driver passes over a parameter that it
   * cannot honour, so in a JDBC URL such a one earns a warning and does not stop the application.
   * Errors never repeat the URL, since it may hold a password.
   */
  public static Endpoint parse(String origin, String url) {
    var parsed = new ConnectionUrl(origin, url);
    if (!parsed.isJdbc()) {
      return configured(origin, url, Map.of());
    }
    return asDriver(
        origin,
        new ConnectionParameters(parsed.parameters()),
        unhonoured -> LOG.warn("{}", unhonoured.getMessage()));
  }

  /** Parses a URL that was given to pgjcache. The variables complete a libpq one. */
  static Endpoint configured(String origin, String url, Map<String, String> environment) {
    var parsed = new ConnectionUrl(origin, url);
    var parameters = new ConnectionParameters(parsed.parameters());
    parameters.get(Keyword.USER).ifPresent(Secrets::refuseLoginAsUser);
    return parsed.isJdbc()
        ? asDriver(origin, parameters, Endpoint::refuse)
        : asLibpq(origin, parameters, environment);
  }

  /** Reads {@code DATABASE_URL}, else {@code PGHOST} and its kin. */
  static Optional<Endpoint> fromEnvironment(Map<String, String> environment) {
    Optional<Endpoint> whole =
        given(Spelling.unquoted(environment.getOrDefault("DATABASE_URL", "")))
            .map(url -> configured("DATABASE_URL", url, environment));
    if (whole.isPresent()
        || Address.KEYWORDS.stream().allMatch(keyword -> keyword.in(environment).isEmpty())) {
      return whole;
    }
    return Optional.of(asLibpq("PGHOST", new ConnectionParameters(List.of()), environment));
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
    String role = Spelling.unquoted(environment.getOrDefault("PGUSER", ""));
    if (user.isEmpty()) {
      Secrets.refuseMisplaced("PGUSER", role);
    }
    return withOptions(
        Map.of("user", role, "password", environment.getOrDefault("PGPASSWORD", "")));
  }

  @Override
  public String toString() {
    return url;
  }

  private static Endpoint asDriver(
      String origin, ConnectionParameters parameters, Consumer<CacheException> unhonoured) {
    String url = Address.jdbcUrl(parameters);
    Map<String, String> options = DriverOptions.of(parameters, unhonoured);
    TlsOptions.trustSystemRoots(parameters, options);
    return of(origin, url, options);
  }

  private static Endpoint asLibpq(
      String origin, ConnectionParameters parameters, Map<String, String> environment) {
    parameters.fillFrom(environment);
    String url = Address.jdbcUrl(parameters);
    Map<String, String> options = DriverOptions.of(parameters, Endpoint::refuse);
    TlsOptions.trustSystemRoots(parameters, options);
    TlsOptions.applyLibpqRules(parameters, environment, options);
    return of(origin, url, options);
  }

  private static void refuse(CacheException unhonoured) {
    throw unhonoured;
  }

  private static Endpoint of(String origin, String url, Map<String, String> properties) {
    Optional<String> user = given(properties.remove("user"));
    Optional<PasswordSupplier> password = given(properties.remove("password")).map(Endpoint::fixed);
    return new Endpoint(origin, url, Map.copyOf(properties), user, password);
  }

  private static Optional<String> given(@Nullable String text) {
    return Optional.ofNullable(text).filter(present -> !present.isEmpty());
  }
}
