package org.pgjcache.internal.store.schema;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pgjcache.internal.config.ManagerSettings;
import org.pgjcache.internal.store.connection.Names;

/**
 * What an installation should look like, and the DDL that makes it so.
 *
 * @param logged whether the entry table survives a crash; empty leaves an existing one as it is
 * @param roles who gets the rights that an application needs
 */
public record Layout(Optional<Boolean> logged, Set<Feature> features, List<String> roles) {
  /** What can be added to an installation, but not taken away. */
  public enum Feature {
    ISOLATED,
    DISTRIBUTED
  }

  /** What becomes of an installation that is there. */
  public enum Existing {
    KEEP,
    DROP
  }

  /** What is there. */
  public record Installed(int format, boolean logged, Set<Feature> features) {}

  public static Layout of(ManagerSettings settings) {
    return new Layout(
        settings.logged(),
        settings.distributed() ? Set.of(Feature.DISTRIBUTED) : Set.of(),
        List.of());
  }

  /** Returns the DDL for a database that has nothing yet. */
  public String scriptForNew(Names names, Existing existing) {
    return names.sql(
            "CREATE SCHEMA IF NOT EXISTS ${schema};\n"
                + (existing == Existing.DROP ? resource("drop") : "")
                + "\n")
        + script(names, Optional.empty());
  }

  /** Returns the DDL that is missing, which may be none. */
  String script(Names names, Optional<Installed> installed) {
    var steps = new ArrayList<String>();
    if (installed.isEmpty()) {
      Stream.of("tables", "coherence", "writes", "fences", "triggers")
          .forEach(name -> steps.add(names.sql(resource(name))));
    }
    if (logged.isPresent()
        && logged.get() != installed.map(Installed::logged).orElse(false).booleanValue()) {
      steps.add(
          names.sql(
              logged.get()
                  ? "ALTER TABLE ${entries} SET LOGGED;\n"
                  : "ALTER TABLE ${entries} SET UNLOGGED;\n"));
    }
    for (Feature feature : Feature.values()) {
      if (features.contains(feature)
          && !installed.map(Installed::features).orElse(Set.of()).contains(feature)) {
        steps.add(names.sql(resource(feature == Feature.ISOLATED ? "isolate" : "distribute")));
      }
    }
    for (String role : roles) {
      steps.add(
          Stream.of(resource("grant").split("\\$\\{role}"))
              .map(names::sql)
              .collect(Collectors.joining(Names.quote(role))));
    }
    return String.join("\n", steps);
  }

  static String resource(String name) {
    try (InputStream sql = requireNonNull(Layout.class.getResourceAsStream(name + ".sql"), name)) {
      return new String(sql.readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
