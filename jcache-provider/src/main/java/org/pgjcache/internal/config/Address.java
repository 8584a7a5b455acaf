package org.pgjcache.internal.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLEncoder;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** Pairs hosts with ports as libpq does, and writes them and the database as a JDBC URL. */
final class Address {
  /** The parameters that say where the database is. */
  static final Set<Keyword> KEYWORDS =
      Set.copyOf(
          EnumSet.of(
              Keyword.HOST, Keyword.HOSTADDR, Keyword.PORT, Keyword.DBNAME, Keyword.SERVICE));

  private Address() {}

  static String jdbcUrl(ConnectionParameters parameters) {
    // To pass over a service could lead to another database.
    parameters.get(Keyword.SERVICE).ifPresent(Keyword.SERVICE::translate);
    List<String> hosts =
        hosts(parameters)
            .map(given -> entries(given, host -> host(given, host)))
            .orElse(List.of("localhost"));
    List<String> ports =
        parameters.get(Keyword.PORT).map(given -> ports(given, hosts.size())).orElse(List.of(""));
    var servers = new StringJoiner(",");
    for (int i = 0; i < hosts.size(); i++) {
      servers.add(hosts.get(i) + ports.get(ports.size() == 1 ? 0 : i));
    }
    String database = parameters.get(Keyword.DBNAME).map(Parameter::value).orElse("");
    return "jdbc:postgresql://" + servers + "/" + URLEncoder.encode(database, UTF_8);
  }

  private static Optional<Parameter> hosts(ConnectionParameters parameters) {
    Optional<Parameter> names = parameters.get(Keyword.HOST);
    Optional<Parameter> numbers = parameters.get(Keyword.HOSTADDR);
    if (names.isPresent()
        && numbers.isPresent()
        && !names.get().value().equals(numbers.get().value())) {
      throw numbers
          .get()
          .error(
              "cannot be combined with "
                  + names.get()
                  + ", because the JDBC driver connects to the name that it verifies; give only one");
    }
    return names.or(() -> numbers);
  }

  private static String host(Parameter given, String host) {
    if (host.matches("([/@]|[A-Za-z]:[/\\\\]).*")) {
      throw given.error("names a Unix socket, which JDBC cannot use; give a host name");
    }
    if (host.matches("[\\w.-]*")) {
      return host.isEmpty() ? "localhost" : host;
    }
    String address = host.replaceFirst("^\\[(.*)]$", "$1");
    if (!address.matches("(\\p{XDigit}{0,4}:){2,8}[\\p{XDigit}.]*(%[\\w.-]+)?")) {
      throw given.error("must be host names or IP addresses, separated by commas");
    }
    return "[" + address + "]";
  }

  private static List<String> ports(Parameter given, int hosts) {
    List<String> ports = entries(given, port -> port(given, port));
    if (ports.size() != 1 && ports.size() != hosts) {
      throw given.error(
          "has " + ports.size() + " ports for " + hosts + " hosts; give one, or one for each host");
    }
    return ports;
  }

  private static String port(Parameter given, String port) {
    if (port.isEmpty()) {
      return "";
    }
    int number = port.matches("\\d{1,5}") ? Integer.parseInt(port) : 0;
    if (number < 1 || number > 65_535) {
      throw given.error("must be a number from 1 to 65535");
    }
    return ":" + number;
  }

  private static List<String> entries(Parameter given, UnaryOperator<String> read) {
    return Stream.of(given.value().split(",", -1)).map(String::strip).map(read).toList();
  }
}
