package org.pgjcache.internal.config;

import java.sql.Connection;
import java.sql.SQLException;
import java.time.Instant;
import java.util.HashMap;
import java.util.Optional;
import java.util.Properties;
import java.util.function.Supplier;
import java.util.stream.Stream;
import javax.cache.CacheException;
import javax.sql.DataSource;
import org.pgjcache.PasswordSupplier;

/**
 * Reads where an application's data source connects, so that a pool of our own can connect there
 * too.
 */
public final class ApplicationDatabase {
  private static final String ORIGIN = "the application's data source";

  private ApplicationDatabase() {}

  /**
   * Uses the getters that the common pools and drivers have, else the metadata of one connection.
   */
  public static Endpoint of(DataSource dataSource) {
    DataSource source = dataSource;
    // Pools and Spring's proxies wrap the data source that knows the URL.
    for (int depth = 0; depth < 8 && source != null; depth++) {
      Optional<String> url = property(source, String.class, "getJdbcUrl", "getUrl", "getURL");
      if (url.isPresent() && url.get().startsWith("jdbc:postgresql:")) {
        return withLogin(Endpoint.parse(ORIGIN, url.get()), source);
      }
      source =
          property(source, DataSource.class, "getDataSource", "getTargetDataSource").orElse(null);
    }
    try (Connection connection = dataSource.getConnection()) {
      var metadata = connection.getMetaData();
      return withLogin(
          Endpoint.parse(ORIGIN, metadata.getURL())
              .withCredentials(Optional.of(metadata.getUserName()), Optional.empty()),
          dataSource);
    } catch (SQLException e) {
      throw new CacheException("Cannot tell where " + ORIGIN + " connects; set " + Setting.URL, e);
    }
  }

  private static Endpoint withLogin(Endpoint endpoint, DataSource source) {
    var options = new HashMap<String, String>();
    property(source, Properties.class, "getDataSourceProperties", "getConnectionProperties")
        .ifPresent(
            properties ->
                properties.forEach(
                    (name, value) -> options.put(name.toString(), value.toString())));
    property(source, String.class, "getSchema")
        .ifPresent(schema -> options.put("currentSchema", schema));
    Supplier<Optional<String>> password = () -> property(source, String.class, "getPassword");
    // Asked again after a rejection, so a password that the application has rotated is picked up.
    PasswordSupplier current =
        () -> new PasswordSupplier.Password(password.get().orElse(""), Instant.MAX);
    return endpoint
        .withOptions(options)
        .withCredentials(
            property(source, String.class, "getUsername", "getUser"),
            password.get().map(present -> current));
  }

  private static <T> Optional<T> property(Object bean, Class<T> type, String... getters) {
    return Stream.of(getters)
        .flatMap(getter -> call(bean, getter).stream())
        .filter(value -> type.isInstance(value) && !"".equals(value))
        .map(type::cast)
        .findFirst();
  }

  private static Optional<Object> call(Object bean, String getter) {
    try {
      return Optional.ofNullable(bean.getClass().getMethod(getter).invoke(bean));
    } catch (ReflectiveOperationException noSuchGetter) {
      return Optional.empty();
    }
  }
}
