package org.pgjcache.benchmarks.servers;

import java.time.Duration;
import java.util.Properties;
import java.util.stream.Stream;
import org.pgjcache.testkit.PostgresServer;

/** The way from a subject to its server. */
public enum Route {
  LOOPBACK(""),
  /** Through a proxy that adds {@link #DELAY} to each round trip. */
  DISTANT(", 0.5 ms away");

  static final Duration DELAY = Duration.ofNanos(500_000);

  private final String suffix;

  Route(String suffix) {
    this.suffix = suffix;
  }

  /** Returns the name of a case that takes this route. */
  public String label(String name) {
    return name + suffix;
  }

  public String postgresUrl() {
    return PostgresServer.urlAt(Integer.getInteger(property("postgres")));
  }

  public int redisPort() {
    return Integer.getInteger(property("redis"));
  }

  /** Returns pgjcache's settings, with overrides such as {@code "near-cache=off"}. */
  public Properties settings(String... overrides) {
    var settings = new Properties();
    settings.setProperty("pgjcache.url", postgresUrl());
    Stream.of(overrides)
        .map(override -> override.split("=", 2))
        .forEach(pair -> settings.setProperty("pgjcache." + pair[0], pair[1]));
    return settings;
  }

  /** Returns the system property that holds a server's port. */
  String property(String server) {
    return "benchmark." + server + "." + name();
  }
}
