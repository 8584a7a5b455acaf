package org.pgjcache.internal.framework;

import java.net.URI;
import java.util.List;
import java.util.Optional;
import java.util.Properties;
import java.util.function.Supplier;
import javax.cache.CacheException;
import javax.sql.DataSource;
import org.pgjcache.PasswordSupplier;
import org.pgjcache.internal.config.ApplicationDatabase;
import org.pgjcache.internal.config.Setting;
import org.pgjcache.internal.config.Settings;

/** Settings that a framework collects for its application. */
public final class FrameworkSettings {
  /** What the name of every setting starts with. */
  public static final String PREFIX = Setting.PREFIX;

  /** The location that stands for the settings file on the class path. */
  public static final URI DEFAULT_LOCATION = URI.create("pgjcache:default");

  private FrameworkSettings() {}

  /** Has a manager connect where this data source does, unless the settings name a database. */
  public static void defaultDatabase(
      Properties settings, Supplier<Optional<DataSource>> dataSource) {
    Settings.handOverApplicationDatabase(
        settings, () -> dataSource.get().map(ApplicationDatabase::of));
  }

  /** Has a manager log in with this supplier's passwords, unless the settings name another. */
  public static void defaultPasswords(Properties settings, PasswordSupplier passwords) {
    settings.putIfAbsent(Setting.PASSWORD_SUPPLIER.toString(), passwords);
  }

  /** Returns whether these settings, or any other source of them, name the cache's database. */
  public static boolean namesDatabase(URI location, ClassLoader loader, Properties settings) {
    var all = new Settings(location, loader, settings);
    return all.isGiven(List.of(), Setting.URL) || all.isGiven(List.of(), Setting.DATA_SOURCE);
  }

  /** Returns whether the variables that a manager falls back on name a database. */
  public static boolean environmentNamesDatabase() {
    return ApplicationDatabase.isInEnvironment();
  }

  /** Returns whether this data source picks a database anew for each connection. */
  public static boolean isRouting(DataSource dataSource) {
    return new ApplicationDatabase(dataSource).isRouting();
  }

  /**
   * Returns whether all of this data source's connections lead to PostgreSQL.
   *
   * @throws CacheException if that cannot be told
   */
  public static boolean isPostgres(DataSource dataSource) {
    return new ApplicationDatabase(dataSource).isPostgres();
  }

  /**
   * Returns whether all of this data source's connections lead to a database in this process.
   *
   * @throws CacheException if that cannot be told
   */
  public static boolean isEmbedded(DataSource dataSource) {
    return new ApplicationDatabase(dataSource).isEmbedded();
  }

  /** Returns whether this JDBC URL leads to a database in this process. */
  public static boolean isEmbedded(String url) {
    return ApplicationDatabase.isEmbedded(url);
  }
}
