package org.pgjcache.internal.config;

import java.net.URI;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.function.Function;
import java.util.function.Supplier;
import javax.cache.CacheException;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.pgjcache.PasswordSupplier;

/** All the sources of one manager's settings, strongest first. */
public final class Settings {
  /** Not a setting: the key under which an integration hands over its application's database. */
  private static final String APPLICATION_DATABASE =
      Settings.class.getName() + ".applicationDatabase";

  private final List<Source> sources;
  private final Map<String, String> environment;
  private final ClassLoader loader;
  private final @Nullable Supplier<?> applicationDatabase;

  public Settings(URI uri, ClassLoader loader, Map<?, ?> given) {
    this(uri, loader, given, System.getProperties(), System.getenv());
  }

  public Settings(
      URI uri,
      ClassLoader loader,
      Map<?, ?> given,
      Properties system,
      Map<String, String> environment) {
    this.sources =
        List.of(
            Source.ofProperties(given),
            Source.ofProperties(system),
            Source.ofEnvironment(environment),
            SettingsFile.read(uri, loader));
    this.environment = environment;
    this.loader = loader;
    this.applicationDatabase = (Supplier<?>) given.get(APPLICATION_DATABASE);
    // A bad value is reported now, though its cache may be opened much later or never.
    sources.stream()
        .flatMap(Source::forAnyCache)
        .forEach(
            one ->
                CacheSettings.of(
                    "",
                    setting -> setting == one.getKey() ? one.getValue() : value(setting),
                    loader));
  }

  /** Adds to the given settings the database that is used when no source names one. */
  public static void handOverApplicationDatabase(
      Map<Object, Object> given, Supplier<Optional<Endpoint>> database) {
    given.put(APPLICATION_DATABASE, database);
  }

  public ClassLoader loader() {
    return loader;
  }

  public ManagerSettings manager() {
    return ManagerSettings.of(this::value, connections());
  }

  public Optional<String> schema() {
    return ManagerSettings.schema(this::value);
  }

  public String table() {
    return ManagerSettings.table(this::value);
  }

  public Duration lockTimeout() {
    return ManagerSettings.lockTimeout(this::value);
  }

  public Duration lease() {
    return ManagerSettings.lease(this::value);
  }

  public boolean followsTables() {
    return value(Setting.FOLLOW_TABLES).flag();
  }

  /** Returns the caches that properties name as following tables. */
  public List<String> followingCaches() {
    return sources.stream()
        .flatMap(source -> source.cachesWith(Setting.FOLLOWS))
        .distinct()
        .toList();
  }

  /** Returns what applies to a cache with no settings of its own. */
  public CacheSettings anyCache() {
    return CacheSettings.of("", this::value, loader);
  }

  /**
   * Returns one cache's settings: those that name it, then those from code, then the general ones.
   */
  public CacheSettings cache(String name, Map<String, Object> fromCode) {
    return cache(List.of(name), fromCode);
  }

  /** Does the same for a cache that goes by several names. */
  public CacheSettings cache(List<String> names, Map<String, Object> fromCode) {
    return cache(prefix() + names.get(0), names, fromCode);
  }

  /** Returns the settings for a name in the table, which may be another application's. */
  public CacheSettings namespace(String name) {
    return cache(
        name,
        name.startsWith(prefix()) ? List.of(name.substring(prefix().length())) : List.of(),
        Map.of());
  }

  public String prefix() {
    return value(Setting.NAME_PREFIX).text();
  }

  private CacheSettings cache(String namespace, List<String> names, Map<String, Object> fromCode) {
    return CacheSettings.of(
        namespace,
        setting ->
            forCache(names, setting)
                .or(
                    () ->
                        Optional.ofNullable(fromCode.get(setting.key()))
                            .map(raw -> new Value(setting.toString(), raw)))
                .orElseGet(() -> value(setting)),
        loader);
  }

  /** Returns whether any source gives this setting for the cache. */
  public boolean isGiven(List<String> names, Setting setting) {
    return forCache(names, setting).or(() -> general(setting)).isPresent();
  }

  private Optional<Value> forCache(List<String> names, Setting setting) {
    return first(
        source ->
            names.stream().flatMap(name -> source.forCache(name, setting).stream()).findFirst());
  }

  private Optional<Value> general(Setting setting) {
    return first(source -> source.general(setting));
  }

  private Value value(Setting setting) {
    return general(setting).orElseGet(() -> new Value(setting.toString(), setting.fallback()));
  }

  private Optional<Value> first(Function<Source, Optional<Value>> lookUp) {
    return sources.stream().map(lookUp).flatMap(Optional::stream).findFirst();
  }

  private Connections connections() {
    Optional<Endpoint> listen = general(Setting.LISTEN_URL).map(this::endpointAt);
    Optional<Value> dataSource = general(Setting.DATA_SOURCE);
    if (dataSource.isPresent()) {
      return new Connections.Borrowed(
          dataSource.get().instance(DataSource.class, loader), listen.map(this::withCredentials));
    }
    Endpoint main = withCredentials(endpoint());
    return new Connections.Owned(main, listen.map(endpoint -> endpoint.orCredentialsOf(main)));
  }

  private Endpoint endpoint() {
    return general(Setting.URL)
        .map(this::endpointAt)
        .or(
            () ->
                Optional.ofNullable(applicationDatabase)
                    .flatMap(database -> (Optional<?>) database.get())
                    .map(Endpoint.class::cast))
        .or(() -> Endpoint.fromEnvironment(libpqVariables()))
        .orElseThrow(
            () ->
                new CacheException(
                    "No database is configured. Set "
                        + Setting.URL
                        + " (or PGJCACHE_URL, DATABASE_URL or PGHOST), for example to postgresql://user@localhost/app"));
  }

  private Endpoint endpointAt(Value url) {
    return Endpoint.configured(url.name(), url.text(), libpqVariables());
  }

  /** Returns the environment without those of libpq's variables that a setting overrides. */
  private Map<String, String> libpqVariables() {
    var variables = new HashMap<>(environment);
    general(Setting.APPLICATION_NAME).ifPresent(given -> variables.remove("PGAPPNAME"));
    general(Setting.CONNECT_TIMEOUT).ifPresent(given -> variables.remove("PGCONNECT_TIMEOUT"));
    return variables;
  }

  private Endpoint withCredentials(Endpoint endpoint) {
    Optional<PasswordSupplier> password =
        general(Setting.PASSWORD_SUPPLIER)
            .map(given -> given.instance(PasswordSupplier.class, loader))
            .or(
                () ->
                    general(Setting.PASSWORD).map(given -> Endpoint.fixed(given.raw().toString())));
    return endpoint
        .withCredentials(general(Setting.USER).map(Value::text), password)
        .orCredentialsIn(environment);
  }
}
