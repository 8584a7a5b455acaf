package org.pgjcache.internal.config;

import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The parameters in force for one endpoint. Of two that say the same thing, under libpq's name or
 * the driver's, the later one counts, and a variable counts only if the URL has neither.
 */
final class ConnectionParameters {
  private final Map<String, Parameter> byProperty = new LinkedHashMap<>();

  ConnectionParameters(List<Parameter> written) {
    for (Parameter parameter : written) {
      String name = parameter.name();
      byProperty.put(Keyword.named(name).map(Keyword::property).orElse(name), parameter);
    }
    byProperty.values().forEach(Secrets::refuseMisplaced);
  }

  void fillFrom(Map<String, String> environment) {
    for (Keyword keyword : Keyword.values()) {
      if (!byProperty.containsKey(keyword.property())) {
        keyword
            .in(environment)
            .ifPresent(
                parameter -> {
                  Secrets.refuseMisplaced(parameter);
                  byProperty.put(keyword.property(), parameter);
                });
      }
    }
  }

  /** Returns a parameter, unless it is absent or empty. */
  Optional<Parameter> get(Keyword keyword) {
    return Optional.ofNullable(byProperty.get(keyword.property()))
        .filter(parameter -> !parameter.value().isEmpty());
  }

  Collection<Parameter> all() {
    return List.copyOf(byProperty.values());
  }
}
