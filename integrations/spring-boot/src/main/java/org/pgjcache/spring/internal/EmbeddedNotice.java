package org.pgjcache.spring.internal;

import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The one log line for an application on an embedded database, however many parts step aside. */
public final class EmbeddedNotice {
  private static final Logger LOG = LoggerFactory.getLogger(EmbeddedNotice.class);

  private final AtomicBoolean given = new AtomicBoolean();

  /** Logs the line, unless that has been done. */
  public void give() {
    if (given.compareAndSet(false, true)) {
      LOG.info(
          "The database is embedded, so pgjcache steps aside: there is no second-level cache, and unless pgjcache.url is set, Spring's caches are in memory and there is no PgCacheManager");
    }
  }
}
