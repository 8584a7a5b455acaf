package org.pgjcache.tck;

import javax.cache.Caching;
import javax.cache.spi.CachingProvider;
import org.junit.platform.launcher.LauncherSession;
import org.junit.platform.launcher.LauncherSessionListener;
import org.pgjcache.testkit.TestDatabase;

/** Points the default manager, which is all that the TCK knows, at a fresh schema. */
public final class TckDatabase implements LauncherSessionListener {
  private TestDatabase database;

  @Override
  public void launcherSessionOpened(LauncherSession session) {
    database = new TestDatabase();
    System.getProperties().putAll(database.settings());
  }

  @Override
  public void launcherSessionClosed(LauncherSession session) {
    try {
      Caching.getCachingProviders().forEach(CachingProvider::close);
      database.close();
    } catch (Exception e) {
      throw new IllegalStateException(e);
    }
  }
}
