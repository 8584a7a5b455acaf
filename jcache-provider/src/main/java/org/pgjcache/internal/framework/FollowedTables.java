package org.pgjcache.internal.framework;

import java.util.List;
import org.pgjcache.PgCacheManager;
import org.pgjcache.internal.follow.Siblings;
import org.pgjcache.internal.jcache.TableCacheManager;

/** What a framework does for the caches that follow tables. */
public final class FollowedTables {
  private FollowedTables() {}

  /** Returns the caches that the manager's settings name as following tables. */
  public static List<String> cachesOf(PgCacheManager manager) {
    return manager instanceof TableCacheManager ours
        ? ours.node().settings().followingCaches()
        : List.of();
  }

  /**
   * Returns once no cache or region of this JVM serves what a committed change has outdated. It
   * never throws.
   */
  public static void catchUp() {
    Siblings.catchUpAll();
  }
}
