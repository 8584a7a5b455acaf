package org.pgjcache.spring.internal.manager;

import static java.util.Objects.requireNonNullElse;

import java.net.URI;
import java.util.List;
import java.util.Optional;
import java.util.Properties;
import java.util.stream.Stream;
import javax.cache.CacheException;
import javax.sql.DataSource;
import org.pgjcache.PgCacheManager;
import org.pgjcache.PgCachingProvider;
import org.pgjcache.internal.framework.FrameworkSettings;
import org.pgjcache.internal.framework.SharedMemory;
import org.pgjcache.spring.internal.CacheProperties;
import org.pgjcache.spring.internal.EmbeddedNotice;
import org.pgjcache.spring.internal.SpringSettings;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.Environment;
import org.springframework.util.ClassUtils;

/**
 * The settings and the database for the application's manager. They are read when the application
 * runs, and not by a condition: a test may replace the data source after conditions have been
 * evaluated, and AOT processing would fix the answer at build time.
 */
final class ManagerSource {
  private static final List<String> EMBEDDED_DRIVERS =
      List.of(
          "org.h2.Driver", "org.hsqldb.jdbc.JDBCDriver", "org.apache.derby.jdbc.EmbeddedDriver");

  private final ConfigurableApplicationContext context;
  private final ClassLoader loader;
  private final URI location;
  private final Properties settings;
  private final boolean namesDatabase;

  ManagerSource(ConfigurableApplicationContext context) {
    this.context = context;
    loader = requireNonNullElse(context.getClassLoader(), getClass().getClassLoader());
    location = new CacheProperties(context.getEnvironment()).settingsLocation(context);
    settings = SpringSettings.of(context.getEnvironment(), context);
    new Customizers(context).customizeProperties(settings);
    namesDatabase = FrameworkSettings.namesDatabase(location, loader, settings);
  }

  /** Returns whether the only database is an embedded one, and if so says that in the log. */
  boolean stepsAside() {
    boolean embedded = !namesDatabase && isEmbedded();
    if (embedded) {
      context.getBean(EmbeddedNotice.class).give();
    }
    return embedded;
  }

  /** Opens a manager that no other application context shares. */
  PgCacheManager open() {
    Optional<DataSource> dataSource = namesDatabase ? Optional.empty() : mainDataSource();
    if (dataSource.isPresent()
        && !FrameworkSettings.isRouting(dataSource.get())
        && !FrameworkSettings.isPostgres(dataSource.get())) {
      throw new CacheException(
          "The application's database is not PostgreSQL. Set pgjcache.url to a PostgreSQL database for the cache, or choose another cache with spring.cache.type");
    }
    FrameworkSettings.defaultDatabase(settings, () -> dataSource);
    context.getBean(SharedMemory.class).addTo(settings, location);
    return location.equals(FrameworkSettings.DEFAULT_LOCATION)
        ? PgCacheManager.open(settings)
        : new PgCachingProvider().getCacheManager(location, loader, settings);
  }

  private Optional<DataSource> mainDataSource() {
    return Optional.ofNullable(context.getBeanProvider(DataSource.class).getIfUnique());
  }

  private boolean isEmbedded() {
    List<DataSource> candidates =
        mainDataSource()
            .map(List::of)
            .orElseGet(() -> context.getBeanProvider(DataSource.class).stream().toList());
    return candidates.isEmpty()
        ? wouldBeEmbedded()
        : candidates.stream().allMatch(FrameworkSettings::isEmbedded);
  }

  /** For a test that leaves the data source out: whether Boot would have made an embedded one. */
  private boolean wouldBeEmbedded() {
    Environment environment = context.getEnvironment();
    return !FrameworkSettings.environmentNamesDatabase()
        && !environment.containsProperty("spring.datasource.jndi-name")
        && Stream.of("spring.datasource.url", "spring.r2dbc.url")
            .map(name -> environment.getProperty(name, "").replaceFirst("^r2dbc:", "jdbc:"))
            .allMatch(url -> url.isBlank() || FrameworkSettings.isEmbedded(url))
        && EMBEDDED_DRIVERS.stream().anyMatch(driver -> ClassUtils.isPresent(driver, loader));
  }
}
