package org.pgjcache.internal.region;

import java.util.function.Supplier;
import javax.cache.CacheException;
import org.pgjcache.internal.base.Throttle;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Turns a failed read or offer into a miss, with a warning now and then. */
final class Fallbacks {
  private static final Logger LOG = LoggerFactory.getLogger(Fallbacks.class);

  private final Throttle warnings = new Throttle();

  <T> T quietly(Supplier<T> work, T otherwise) {
    try {
      return work.get();
    } catch (CacheException e) {
      if (warnings.allows()) {
        LOG.warn("{}; going on without the cache", e.getMessage());
      }
      return otherwise;
    }
  }
}
