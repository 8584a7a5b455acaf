package org.pgjcache.internal.framework;

import static java.util.Objects.requireNonNullElse;

import java.net.URI;
import java.util.Map;
import java.util.Properties;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.config.Setting;
import org.pgjcache.internal.config.Settings;
import org.pgjcache.internal.near.MemoryBudget;

/** One budget for the local copies of all the managers and session factories of an application. */
public final class SharedMemory {
  private @Nullable MemoryBudget budget;

  /** Returns whether these properties ask for a budget of their own. */
  public static boolean isSizedIn(Map<String, ?> properties) {
    return properties.keySet().stream().anyMatch(Setting.NEAR_CACHE_TOTAL::isSpelt);
  }

  /**
   * Has the node with these settings draw on the budget. The first settings give its size.
   *
   * @param location the application's settings file
   */
  public synchronized void addTo(Properties settings, URI location) {
    if (budget == null) {
      // The size may come from any source, such as the settings file on the class path.
      ClassLoader loader =
          requireNonNullElse(
              Thread.currentThread().getContextClassLoader(), getClass().getClassLoader());
      var all = new Settings(location, loader, settings);
      budget = MemoryBudget.of(all.anyCache().nearCacheTotal());
    }
    settings.keySet().removeIf(name -> Setting.NEAR_CACHE_TOTAL.isSpelt(name.toString()));
    settings.put(Setting.NEAR_CACHE_TOTAL.toString(), budget);
  }
}
