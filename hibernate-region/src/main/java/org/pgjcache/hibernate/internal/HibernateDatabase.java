package org.pgjcache.hibernate.internal;

import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.hibernate.engine.jdbc.connections.spi.ConnectionProvider;
import org.hibernate.service.ServiceRegistry;
import org.pgjcache.internal.region.SourceDatabase;

/**
 * Finds where Hibernate connects. We never borrow its connections: transactions that each waited
 * for a second one would deadlock.
 */
final class HibernateDatabase {
  private HibernateDatabase() {}

  static Optional<SourceDatabase> of(Map<String, Object> properties, ServiceRegistry services) {
    Optional<String> user =
        first(
            properties,
            "jakarta.persistence.jdbc.user",
            "hibernate.connection.username",
            "hibernate.hikari.username");
    Optional<String> password =
        first(
            properties,
            "jakarta.persistence.jdbc.password",
            "hibernate.connection.password",
            "hibernate.hikari.password");
    ConnectionProvider provider = services.getService(ConnectionProvider.class);
    if (provider != null && provider.isUnwrappableAs(DataSource.class)) {
      return Optional.of(
          SourceDatabase.of(provider.unwrap(DataSource.class)).withCredentials(user, password));
    }
    var options = new HashMap<String, String>();
    // Hibernate hands these on to the driver.
    properties.forEach(
        (name, value) -> {
          if (name.matches(
              "hibernate\\.connection\\.(ssl.*|currentSchema|options|socketFactory.*|authenticationPluginClassName)")) {
            options.put(name.substring("hibernate.connection.".length()), value.toString());
          }
        });
    return first(properties, "jakarta.persistence.jdbc.url", "hibernate.connection.url")
        .map(
            url ->
                SourceDatabase.at("Hibernate's connection URL", url, options)
                    .withCredentials(user, password));
  }

  private static Optional<String> first(Map<String, Object> properties, String... names) {
    return Stream.of(names)
        .map(properties::get)
        .filter(Objects::nonNull)
        .map(Object::toString)
        .filter(value -> !value.isEmpty())
        .findFirst();
  }
}
