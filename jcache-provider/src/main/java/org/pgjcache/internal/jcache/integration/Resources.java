package org.pgjcache.internal.jcache.integration;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.config.CacheSettings;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Closes what the application's factories made, as JSR-107 asks. */
public final class Resources {
  private static final Logger LOG = LoggerFactory.getLogger(Resources.class);

  private Resources() {}

  public static void close(CacheSettings cache, @Nullable Object... resources) {
    for (Object resource : resources) {
      try {
        if (resource instanceof AutoCloseable closeable) {
          closeable.close();
        }
      } catch (Exception e) {
        LOG.warn(
            cache.say("could not close a " + requireNonNull(resource).getClass().getName()), e);
      }
    }
  }
}
