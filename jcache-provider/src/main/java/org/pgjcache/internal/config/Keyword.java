package org.pgjcache.internal.config;

import static java.util.function.Function.identity;
import static java.util.stream.Collectors.toUnmodifiableMap;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeSet;
import java.util.stream.Stream;

/** The connection parameters of libpq, and what each becomes for the JDBC driver. */
enum Keyword {
  HOST("PGHOST", "host", Parameter::value),
  HOSTADDR("PGHOSTADDR", "hostaddr", Parameter::value),
  PORT("PGPORT", "port", Parameter::value),
  DBNAME("PGDATABASE", "dbname", Parameter::value),
  // Their variables are weaker than pgjcache's settings, and are read after those.
  USER("", "user", Parameter::value),
  PASSWORD("", "password", Parameter::value),

  OPTIONS("PGOPTIONS", "options", Parameter::value),
  APPLICATION_NAME("PGAPPNAME", "ApplicationName", Parameter::value),
  CONNECT_TIMEOUT("PGCONNECT_TIMEOUT", "connectTimeout", Keyword::seconds),
  KEEPALIVES("", "tcpKeepAlive", oneOf(Map.of("0", "false", "1", "true"))),
  LOAD_BALANCE_HOSTS(
      "PGLOADBALANCEHOSTS",
      "loadBalanceHosts",
      oneOf(Map.of("disable", "false", "random", "true"))),
  // Only a primary can hold the cache, so "any" leaves the choice to the connector.
  TARGET_SESSION_ATTRS(
      "PGTARGETSESSIONATTRS",
      "targetServerType",
      oneOf(Map.of("any", "", "primary", "primary", "read-write", "primary"))),

  SSLMODE(
      "PGSSLMODE",
      "sslmode",
      oneOf("disable", "allow", "prefer", "require", "verify-ca", "verify-full")),
  REQUIRESSL("PGREQUIRESSL", "sslmode", oneOf(Map.of("0", "prefer", "1", "require"))),
  SSLNEGOTIATION("PGSSLNEGOTIATION", "sslNegotiation", oneOf("postgres", "direct")),
  SSLROOTCERT("PGSSLROOTCERT", "sslrootcert", Parameter::value),
  SSLCERT("PGSSLCERT", "sslcert", Parameter::value),
  SSLKEY("PGSSLKEY", "sslkey", Parameter::value),
  SSLPASSWORD("", "sslpassword", Parameter::value),
  CHANNEL_BINDING("PGCHANNELBINDING", "channelBinding", oneOf("disable", "prefer", "require")),
  REQUIRE_AUTH("PGREQUIREAUTH", "requireAuth", Parameter::value),
  GSSENCMODE("PGGSSENCMODE", "gssEncMode", oneOf("disable", "allow", "prefer", "require")),
  KRBSRVNAME("PGKRBSRVNAME", "kerberosServerName", Parameter::value),
  GSSLIB("PGGSSLIB", "gsslib", oneOf("auto", "gssapi", "sspi")),

  // The driver has no switch for these. Each is accepted where it asks for what happens anyway.
  FALLBACK_APPLICATION_NAME("", parameter -> ""),
  CLIENT_ENCODING("", only("utf8", "utf-8", "unicode", "auto")),
  REPLICATION("", only("0", "false", "no", "off")),
  SSLCERTMODE("PGSSLCERTMODE", only("allow")),
  SSLCOMPRESSION("PGSSLCOMPRESSION", only("0")),
  SSLSNI("PGSSLSNI", only("1")),
  SSL_MIN_PROTOCOL_VERSION("PGSSLMINPROTOCOLVERSION", only("TLSv1", "TLSv1.1", "TLSv1.2")),
  SSL_MAX_PROTOCOL_VERSION("PGSSLMAXPROTOCOLVERSION", only("TLSv1.3")),
  GSSDELEGATION("PGGSSDELEGATION", only("0")),
  MIN_PROTOCOL_VERSION("PGMINPROTOCOLVERSION", only("3.0")),
  MAX_PROTOCOL_VERSION("PGMAXPROTOCOLVERSION", only("3.0", "3.2", "latest")),
  KEEPALIVES_IDLE("", only("0")),
  KEEPALIVES_INTERVAL("", only("0")),
  KEEPALIVES_COUNT("", only("0")),
  TCP_USER_TIMEOUT("", only("0")),

  SERVICE("PGSERVICE", never("give the service's parameters in " + Setting.URL)),
  // The driver reads PGPASSFILE itself.
  PASSFILE("", never("name the file in the variable PGPASSFILE")),
  SSLCRL("PGSSLCRL", never("check revocation in an sslfactory of your own")),
  SSLCRLDIR("PGSSLCRLDIR", never("check revocation in an sslfactory of your own")),
  SSLKEYLOGFILE("", never("remove it")),
  REQUIREPEER("PGREQUIREPEER", never("verify the server with sslmode=verify-full")),
  SCRAM_CLIENT_KEY("", never("give a password")),
  SCRAM_SERVER_KEY("", never("give a password")),
  OAUTH_ISSUER("", never("use " + Setting.PASSWORD_SUPPLIER)),
  OAUTH_CLIENT_ID("", never("use " + Setting.PASSWORD_SUPPLIER)),
  OAUTH_CLIENT_SECRET("", never("use " + Setting.PASSWORD_SUPPLIER)),
  OAUTH_SCOPE("", never("use " + Setting.PASSWORD_SUPPLIER));

  private static final Map<String, Keyword> BY_NAME =
      Stream.of(values()).collect(toUnmodifiableMap(Keyword::toString, identity()));

  private interface Translation {
    String of(Parameter parameter);
  }

  private final String variable;
  private final String property;

  @SuppressWarnings("ImmutableEnumChecker") // each is a pure function
  private final Translation translation;

  Keyword(String variable, String property, Translation translation) {
    this.variable = variable;
    this.property = property;
    this.translation = translation;
  }

  Keyword(String variable, Translation translation) {
    this(variable, "", translation);
  }

  static Optional<Keyword> named(String name) {
    return Optional.ofNullable(BY_NAME.get(name));
  }

  /** Returns the parameter that this keyword's variable gives, if it is set and not empty. */
  Optional<Parameter> in(Map<String, String> environment) {
    return Optional.ofNullable(variable.isEmpty() ? null : environment.get(variable))
        .map(Spelling::unquoted)
        .filter(value -> !value.isEmpty())
        .map(value -> new Parameter(variable, toString(), value));
  }

  /** Returns the driver's name for it, or libpq's if the driver has none. */
  String property() {
    return property.isEmpty() ? toString() : property;
  }

  /** Returns the value for the driver, which is empty if the driver need not be told anything. */
  String translate(Parameter parameter) {
    return translation.of(parameter);
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }

  private static String seconds(Parameter parameter) {
    String number = parameter.value().strip();
    if (!number.matches("[-+]?\\d{1,6}")) {
      throw parameter.error("must be a whole number of seconds");
    }
    return Integer.toString(Math.max(0, Integer.parseInt(number)));
  }

  private static Translation oneOf(String... values) {
    return oneOf(Stream.of(values).collect(toUnmodifiableMap(identity(), identity())));
  }

  private static Translation oneOf(Map<String, String> translations) {
    return parameter -> {
      String translated = translations.get(parameter.value().toLowerCase(Locale.ROOT));
      if (translated == null) {
        throw parameter.error(
            "has a value that pgjcache cannot honour; give one of "
                + String.join(", ", new TreeSet<>(translations.keySet())));
      }
      return translated;
    };
  }

  private static Translation only(String... values) {
    List<String> accepted = List.of(values);
    return parameter -> {
      if (!parameter.value().isEmpty()
          && accepted.stream().noneMatch(parameter.value()::equalsIgnoreCase)) {
        throw parameter.error(
            "has a value that the JDBC driver cannot honour; remove it, or give "
                + String.join(" or ", accepted));
      }
      return "";
    };
  }

  private static Translation never(String remedy) {
    return parameter -> {
      if (!parameter.value().isEmpty()) {
        throw parameter.error("is not supported; instead, " + remedy);
      }
      return "";
    };
  }
}
