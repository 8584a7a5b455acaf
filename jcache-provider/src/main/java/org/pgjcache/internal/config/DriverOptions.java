package org.pgjcache.internal.config;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.cache.CacheException;
import org.postgresql.Driver;
import org.postgresql.PGProperty;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Turns parameters into the driver's properties. The driver itself ignores what it does not know.
 */
final class DriverOptions {
  /** Each names a class that is handed all the properties, and may have some of its own. */
  private static final Set<String> PLUG_INS =
      Set.of(
          "socketFactory",
          "sslfactory",
          "sslhostnameverifier",
          "sslpasswordcallback",
          "authenticationPluginClassName");

  /** An empty one keeps the driver from looking for a client certificate. */
  private static final Set<String> MAY_BE_EMPTY = Set.of("sslcert", "sslkey", "sslpassword");

  /** To pass over one of these could weaken security, or lead to another server. */
  private static final Pattern MATTERS =
      Pattern.compile(
          "(?i).*(ssl|gss|auth|scram|require|channel|passw|connect_timeout|target|replication).*");

  private static final Logger LOG = LoggerFactory.getLogger(DriverOptions.class);

  private DriverOptions() {}

  static boolean isKnown(String name) {
    return Keyword.named(name).isPresent() || isDrivers(name);
  }

  /**
   * Returns the properties for all but the address.
   *
   * @param unhonoured is told of each parameter that matters and would have no effect
   */
  static Map<String, String> of(
      ConnectionParameters parameters, Consumer<CacheException> unhonoured) {
    boolean pluggedIn = parameters.all().stream().anyMatch(DriverOptions::isPlugIn);
    var options = new HashMap<String, String>();
    parameters
        .get(Keyword.CHANNEL_BINDING)
        .filter(binding -> binding.value().equalsIgnoreCase("require") && !enforcesChannelBinding())
        .ifPresent(binding -> unhonoured.accept(tooNew(binding)));
    for (Parameter parameter : parameters.all()) {
      Optional<Keyword> keyword = Keyword.named(parameter.name());
      if (keyword.isEmpty()) {
        if (!isDrivers(parameter.name()) && (!pluggedIn || resembled(parameter).isPresent())) {
          report(resembled(parameter).orElse(parameter.name()), unknown(parameter), unhonoured);
        }
        options.put(parameter.name(), parameter.value());
      } else if (!Address.KEYWORDS.contains(keyword.get())) {
        try {
          translate(keyword.get(), parameter, options);
        } catch (CacheException e) {
          report(parameter.name(), e, unhonoured);
          // The driver has the last word on its own names, so that a bad sslmode still fails.
          options.put(parameter.name(), parameter.value());
        }
      }
    }
    return options;
  }

  /** A URL is often shared with other tools, and has parameters of theirs. */
  private static void report(
      String name, CacheException problem, Consumer<CacheException> unhonoured) {
    if (MATTERS.matcher(name).matches()) {
      unhonoured.accept(problem);
    } else {
      LOG.warn("{}", problem.getMessage());
    }
  }

  private static void translate(Keyword keyword, Parameter parameter, Map<String, String> options) {
    String value = keyword.translate(parameter);
    if (!value.isEmpty() || MAY_BE_EMPTY.contains(keyword.property())) {
      if (!isDrivers(keyword.property())) {
        throw tooNew(parameter);
      }
      options.put(keyword.property(), value);
    }
  }

  /** Before 42.7.7, the driver let a server avoid the binding by choosing another way to log in. */
  @SuppressWarnings("deprecation") // its replacement is a constant, which the compiler would inline
  private static boolean enforcesChannelBinding() {
    return !Driver.getVersion().matches(".* 42\\.7\\.[0-6]");
  }

  private static CacheException tooNew(Parameter parameter) {
    return parameter.error("needs a newer release of the PostgreSQL JDBC driver");
  }

  /** The driver's PGHOST and its kin would lose to the URL that we give it. */
  private static boolean isDrivers(String name) {
    return PGProperty.forName(name) != null && !name.startsWith("PG");
  }

  private static boolean isPlugIn(Parameter parameter) {
    return PLUG_INS.contains(parameter.name()) && !parameter.value().startsWith("org.postgresql.");
  }

  private static CacheException unknown(Parameter parameter) {
    return parameter.error(
        "is known to neither libpq nor this release of the JDBC driver; "
            + resembled(parameter)
                .map(name -> "did you mean " + name + "?")
                .orElse("remove it, or if it is part of a password, write its & as %26"));
  }

  private static Optional<String> resembled(Parameter parameter) {
    List<String> names =
        Stream.concat(
                Stream.of(Keyword.values()).map(Keyword::toString),
                Stream.of(PGProperty.values()).map(PGProperty::getName))
            .filter(DriverOptions::isKnown)
            .toList();
    return Optional.of(Spelling.nearest(parameter.name(), names))
        .filter(name -> Spelling.isClose(parameter.name(), name));
  }
}
