package org.pgjcache.internal.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import org.junit.jupiter.api.function.Executable;

/** Reads settings from what a test gives and from nothing else, and connects nowhere. */
final class Configured {
  private Configured() {}

  /** Reads the variables, each written as {@code NAME=value}. */
  static Endpoint byVariables(String... variables) {
    var environment = new HashMap<String, String>();
    for (String variable : variables) {
      String[] pair = variable.split("=", 2);
      environment.put(pair[0], pair[1]);
    }
    return endpoint(settings(URI.create("test"), environment));
  }

  static Endpoint byUrl(String url) {
    return byVariables("PGJCACHE_URL=" + url);
  }

  static Settings byFile(Path directory, byte[] content) throws IOException {
    return settings(Files.write(directory.resolve("cache.properties"), content).toUri(), Map.of());
  }

  static Settings settings(URI uri, Map<String, String> environment) {
    return new Settings(
        uri, Configured.class.getClassLoader(), Map.of(), new Properties(), environment);
  }

  static Endpoint endpoint(Settings settings) {
    return ((Connections.Owned) settings.manager().connections()).endpoint();
  }

  static String password(Endpoint endpoint) throws Exception {
    return endpoint.password().orElseThrow().get().secret();
  }

  /** Returns what is logged while the action runs. */
  static String log(Executable action) throws Throwable {
    PrintStream usual = System.err;
    var captured = new ByteArrayOutputStream();
    System.setErr(new PrintStream(captured, true, UTF_8));
    try {
      action.execute();
    } finally {
      System.setErr(usual);
    }
    return captured.toString(UTF_8);
  }
}
