package org.pgjcache.internal.config;

import java.io.File;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Makes the driver check a server as libpq would, where the two read the same options apart. */
final class TlsOptions {
  private static final String MODE = "sslmode";
  private static final String ROOTS = "sslrootcert";
  private static final Set<String> ENCRYPTED = Set.of("require", "verify-ca", "verify-full");

  private TlsOptions() {}

  /** Takes {@code sslrootcert=system}, which is a file's name to the driver, as the JVM's roots. */
  static void trustSystemRoots(ConnectionParameters parameters, Map<String, String> options) {
    Optional<Parameter> system =
        parameters.get(Keyword.SSLROOTCERT).filter(roots -> roots.value().equals("system"));
    if (system.isEmpty()) {
      return;
    }
    // A public authority certifies anyone, so only the host name tells servers apart.
    if (!options.computeIfAbsent(MODE, absent -> "verify-full").equals("verify-full")) {
      throw system.get().error("is \"system\", which needs sslmode=verify-full");
    }
    if (parameters.get(Keyword.SSLCERT).isPresent() || parameters.get(Keyword.SSLKEY).isPresent()) {
      throw system
          .get()
          .error("is \"system\", which cannot go with sslcert or sslkey; name a file of roots");
    }
    options.remove(ROOTS);
    options.putIfAbsent("sslfactory", "org.postgresql.ssl.DefaultJavaSSLFactory");
  }

  /** Applies the rules that hold for a libpq URL and for the variables, but not for a JDBC URL. */
  static void applyLibpqRules(
      ConnectionParameters parameters,
      Map<String, String> environment,
      Map<String, String> options) {
    String mode = options.getOrDefault(MODE, "prefer");
    Optional<Parameter> negotiation = parameters.get(Keyword.SSLNEGOTIATION);
    if (negotiation.isPresent()
        && "direct".equals(options.get("sslNegotiation"))
        && !ENCRYPTED.contains(mode)) {
      throw negotiation.get().error("is \"direct\", which needs sslmode=require or stricter");
    }
    // Given root certificates, libpq verifies the server under "require" too. The driver does not.
    if (mode.equals("require")) {
      Optional.ofNullable(options.get(ROOTS))
          .or(() -> usualRoots(environment))
          .filter(roots -> new File(roots).exists())
          .ifPresent(roots -> options.putAll(Map.of(MODE, "verify-ca", ROOTS, roots)));
    }
  }

  private static Optional<String> usualRoots(Map<String, String> environment) {
    return Optional.ofNullable(environment.get("APPDATA"))
        .map(directory -> new File(directory, "postgresql"))
        .or(
            () ->
                Optional.ofNullable(environment.get("HOME"))
                    .map(home -> new File(home, ".postgresql")))
        .map(directory -> new File(directory, "root.crt").getPath());
  }
}
