package org.pgjcache.examples;

import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import org.pgjcache.NearCacheMode;
import org.pgjcache.PgCache;
import org.pgjcache.PgCacheConfiguration;
import org.pgjcache.PgCacheManager;

/** Web sessions that end after a time without use, and can all be ended for one user. */
public final class SessionStore {
  private final PgCache<String, Map<String, String>> sessions;
  private final Duration idle;

  public SessionStore(PgCacheManager manager, Duration idle) {
    // Each read is also a write here, so local copies would not help.
    this.sessions =
        manager.createCache(
            "sessions",
            new PgCacheConfiguration<String, Map<String, String>>()
                .setNearCache(NearCacheMode.OFF));
    this.idle = idle;
  }

  /** Returns the new session's token. */
  public String logIn(long userId, Map<String, String> attributes) {
    String token = userId + ":" + UUID.randomUUID();
    sessions.put(token, attributes, idle);
    return token;
  }

  public Optional<Map<String, String>> resume(String token) {
    return Optional.ofNullable(sessions.getAndExpire(token, idle));
  }

  public long logOutEverywhere(long userId) {
    return sessions.removeByPrefix(userId + ":");
  }
}
