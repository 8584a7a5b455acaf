package org.pgjcache.internal.framework;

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

  /** Returns whether a manager could connect where this data source does. */
  public static boolean isPostgres(DataSource dataSource) {
    try {
      return ApplicationDatabase.of(dataSource).url().startsWith("jdbc:postgresql:");
    } catch (CacheException another) {
      return false;
    }
  }
}
