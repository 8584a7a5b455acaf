package org.pgjcache.internal.config;

import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.cache.CacheException;
import javax.sql.DataSource;
import org.pgjcache.PasswordSupplier;

/**
 * Reads where an application's data source connects, so that a pool of our own can connect there
 * too. It uses the getters that the common pools and drivers have, else the metadata of one
 * connection. A routing data source is never asked for a connection, as that would depend on which
 * tenant is current.
 */
public final class ApplicationDatabase {
  private static final String ORIGIN = "the application's data source";
  private static final String POSTGRES = "jdbc:postgresql:";
  private static final String ROUTER =
      "org.springframework.jdbc.datasource.lookup.AbstractRoutingDataSource";

  /** Ends the walk through wrappers that refer to each other. */
  private static final int MOST_LAYERS = 16;

  /** Databases in the application's own process, also behind a driver that wraps theirs. */
  private static final Pattern EMBEDDED =
      Pattern.compile(
          "(?i)jdbc:(?:[\\w-]+:)?(?:h2:(?!tcp:|ssl:)|hsqldb:(?!hsqls?:|https?:)|derby:(?!//)|sqlite:)");

  /** The data source and those that it wraps, from the outside in, as far as the first router. */
  private final List<DataSource> layers = new ArrayList<>();

  /** Looks through the pools and proxies around a data source, without connecting. */
  public ApplicationDatabase(DataSource dataSource) {
    Optional<DataSource> next = Optional.of(dataSource);
    while (next.isPresent() && layers.size() < MOST_LAYERS) {
      DataSource layer = next.get();
      layers.add(layer);
      next =
          isRouter(layer) || declaredUrl(layer).isPresent()
              ? Optional.empty()
              : property(layer, DataSource.class, "getDataSource", "getTargetDataSource")
                  .or(() -> hiddenRouter(layer));
    }
  }

  /**
   * Returns where a data source connects; for a routing one, where its default target does.
   *
   * @throws CacheException if that is not PostgreSQL, or cannot be told
   */
  public static Endpoint of(DataSource dataSource) {
    return new ApplicationDatabase(dataSource).endpoint();
  }

  /** Returns whether this JDBC URL is that of a database in the application's own process. */
  public static boolean isEmbedded(String url) {
    return EMBEDDED.matcher(url).lookingAt();
  }

  /** Returns whether {@code DATABASE_URL}, or {@code PGHOST} and its kin, name a database. */
  public static boolean isInEnvironment() {
    return Endpoint.fromEnvironment(System.getenv()).isPresent();
  }

  /** Returns whether each connection may lead to another database. */
  public boolean isRouting() {
    return isRouter(innermost());
  }

  /** Returns whether the database is embedded; for a router, whether all that it lists are. */
  public boolean isEmbedded() {
    if (!isRouting()) {
      return isEmbedded(url());
    }
    List<ApplicationDatabase> targets = targets();
    return !targets.isEmpty() && targets.stream().allMatch(ApplicationDatabase::isEmbedded);
  }

  /** Returns whether the database is PostgreSQL; for a router, whether all that it lists are. */
  public boolean isPostgres() {
    return isRouting()
        ? targets().stream().allMatch(ApplicationDatabase::isPostgres)
        : url().startsWith(POSTGRES);
  }

  private Endpoint endpoint() {
    if (isRouting()) {
      return defaultTarget()
          .map(ApplicationDatabase::of)
          .orElseThrow(
              () ->
                  new CacheException(
                      "The application's data source routes its connections and has no default target; set "
                          + Setting.URL
                          + " to the database for the cache"));
    }
    Login login = login();
    if (!login.url().startsWith(POSTGRES)) {
      throw new CacheException(
          "The application's database is not PostgreSQL; set "
              + Setting.URL
              + " to a PostgreSQL database for the cache");
    }
    Endpoint endpoint =
        Endpoint.parse(ORIGIN, login.url()).withCredentials(login.user(), Optional.empty());
    // A pool's own login overrides that of the data source in it.
    for (int i = layers.size() - 1; i >= 0; i--) {
      endpoint = withLogin(endpoint, layers.get(i));
    }
    return endpoint;
  }

  private record Login(String url, Optional<String> user) {}

  private String url() {
    return login().url();
  }

  /** A driver that wraps another has a URL of its own, and only a connection shows the real one. */
  private Login login() {
    Optional<String> declared = declaredUrl(innermost());
    if (declared.filter(url -> url.startsWith(POSTGRES) || isEmbedded(url)).isPresent()) {
      return new Login(declared.get(), Optional.empty());
    }
    try (Connection connection = layers.get(0).getConnection()) {
      var metadata = connection.getMetaData();
      return new Login(
          String.valueOf(metadata.getURL()), Optional.ofNullable(metadata.getUserName()));
    } catch (SQLException | RuntimeException e) {
      return declared
          .filter(url -> !url.contains("postg"))
          .map(url -> new Login(url, Optional.empty()))
          .orElseThrow(
              () ->
                  new CacheException(
                      "Cannot tell where " + ORIGIN + " connects; set " + Setting.URL, e));
    }
  }

  private DataSource innermost() {
    return layers.get(layers.size() - 1);
  }

  private Optional<DataSource> defaultTarget() {
    return property(innermost(), DataSource.class, "getResolvedDefaultDataSource");
  }

  private List<ApplicationDatabase> targets() {
    Map<?, ?> listed = property(innermost(), Map.class, "getResolvedDataSources").orElse(Map.of());
    return Stream.concat(defaultTarget().stream(), listed.values().stream())
        .map(target -> new ApplicationDatabase((DataSource) target))
        .toList();
  }

  private static Optional<String> declaredUrl(DataSource source) {
    return property(source, String.class, "getJdbcUrl", "getUrl", "getURL");
  }

  private static boolean isRouter(DataSource source) {
    return Stream.<Class<?>>iterate(source.getClass(), type -> type != null, Class::getSuperclass)
        .anyMatch(type -> type.getName().equals(ROUTER));
  }

  /** Finds a router behind a wrapper that has no getter for it. */
  private static Optional<DataSource> hiddenRouter(DataSource wrapper) {
    try {
      Class<?> router = Class.forName(ROUTER, false, wrapper.getClass().getClassLoader());
      return wrapper.isWrapperFor(router)
          ? Optional.ofNullable((DataSource) wrapper.unwrap(router))
          : Optional.empty();
    } catch (ClassNotFoundException | SQLException | RuntimeException none) {
      return Optional.empty();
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
      Method method = bean.getClass().getMethod(getter);
      // An application's own wrapper need not be a public class.
      var unused = method.trySetAccessible();
      return Optional.ofNullable(method.invoke(bean));
    } catch (ReflectiveOperationException noSuchGetter) {
      return Optional.empty();
    }
  }
}
