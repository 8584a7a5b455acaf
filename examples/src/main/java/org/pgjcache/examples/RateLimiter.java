package org.pgjcache.examples;

import java.time.Duration;
import org.pgjcache.PgCache;
import org.pgjcache.PgCacheConfiguration;
import org.pgjcache.PgCacheManager;

/** Allows each client a number of requests in a fixed window, across all JVMs. */
public final class RateLimiter {
  private final PgCache<String, Long> requests;
  private final long limit;
  private final Duration window;

  public RateLimiter(PgCacheManager manager, long limit, Duration window) {
    this.requests =
        manager.createCache("requests", new PgCacheConfiguration<>(String.class, Long.class));
    this.limit = limit;
    this.window = window;
  }

  public boolean allows(String client) {
    return requests.increment(client, 1, window) <= limit;
  }
}
