package org.pgjcache.internal.framework;

import java.net.URI;
import java.util.Properties;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.config.Setting;
import org.pgjcache.internal.config.Settings;
import org.pgjcache.internal.near.MemoryBudget;

/** One budget for the local copies of all the managers and session factories of an application. */
public final class SharedMemory {
  private final ClassLoader loader;
  private @Nullable MemoryBudget budget;

  /** Prepares a budget; the loader finds the settings file, which may give its size. */
  public SharedMemory(ClassLoader loader) {
    this.loader = loader;
  }

  /** Has the node with these settings draw on the budget. The first settings give its size. */
  public synchronized void addTo(Properties settings) {
    if (budget == null) {
      var all = new Settings(URI.create("pgjcache:default"), loader, settings);
      budget = MemoryBudget.of(all.anyCache().nearCacheTotal());
    }
    settings.keySet().removeIf(name -> Setting.NEAR_CACHE_TOTAL.isSpelt(name.toString()));
    settings.put(Setting.NEAR_CACHE_TOTAL.toString(), budget);
  }
}
