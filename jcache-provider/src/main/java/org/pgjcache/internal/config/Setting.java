package org.pgjcache.internal.config;

import java.util.stream.Stream;
import javax.cache.CacheException;
import org.pgjcache.internal.base.Messages;

/** Every setting there is, with its default. */
public enum Setting {
  URL(Reach.MANAGER, ""),
  USER(Reach.MANAGER, ""),
  PASSWORD(Reach.MANAGER, ""),
  PASSWORD_SUPPLIER(Reach.MANAGER, ""),
  DATA_SOURCE(Reach.MANAGER, ""),
  LISTEN_URL(Reach.MANAGER, ""),
  APPLICATION_NAME(Reach.MANAGER, "pgjcache"),
  POOL_SIZE(Reach.MANAGER, "10"),
  CONNECT_TIMEOUT(Reach.MANAGER, "5s"),
  STATEMENT_TIMEOUT(Reach.MANAGER, "10s"),
  LOCK_TIMEOUT(Reach.MANAGER, "30s"),
  IDLE_TIMEOUT(Reach.MANAGER, "1m"),
  LEASE(Reach.MANAGER, "2s"),
  SCHEMA(Reach.MANAGER, ""),
  TABLE(Reach.MANAGER, "pgjcache_entries"),
  AUTO_CREATE(Reach.MANAGER, "true"),
  LOGGED(Reach.MANAGER, ""),
  DISTRIBUTED(Reach.MANAGER, "false"),
  SWEEP_INTERVAL(Reach.MANAGER, "1s"),
  EVENT_RETENTION(Reach.MANAGER, "1m"),
  NAME_PREFIX(Reach.MANAGER, ""),
  MAX_CACHE_NAME_LENGTH(Reach.MANAGER, "255"),
  NEAR_CACHE_TOTAL(Reach.MANAGER, "10%"),
  FOLLOW_TABLES(Reach.MANAGER, "false"),
  FOLLOWS(Reach.CACHE, ""),
  NEAR_CACHE(Reach.CACHE, "strong"),
  NEAR_CACHE_SIZE(Reach.CACHE, "32MB"),
  MISS_FILTER(Reach.CACHE, "false"),
  TIME_TO_LIVE(Reach.CACHE, ""),
  REFRESH_AFTER(Reach.CACHE, ""),
  CLEAN_UP(Reach.CACHE, "background"),
  MAX_ENTRIES(Reach.CACHE, ""),
  MAX_SIZE(Reach.CACHE, ""),
  ON_ERROR(Reach.CACHE, "throw"),
  STATISTICS(Reach.CACHE, "false"),
  LISTENER_TIMEOUT(Reach.CACHE, "5s"),
  LISTENER_QUEUE_SIZE(Reach.CACHE, "10000"),
  CODEC(Reach.CACHE, "kryo"),
  KRYO_CUSTOMIZER(Reach.CACHE, ""),
  COMPRESSION_THRESHOLD(Reach.CACHE, "2kB"),
  ENCRYPTION_KEYS(Reach.CACHE, ""),
  ALLOWED_CLASSES(Reach.CACHE, ""),
  MAX_KEY_SIZE(Reach.CACHE, "1MB"),
  MAX_VALUE_SIZE(Reach.CACHE, "100MB"),
  MAX_DEPTH(Reach.CACHE, "100000");

  public static final String PREFIX = "pgjcache.";

  private enum Reach {
    MANAGER,
    CACHE
  }

  private final Reach reach;
  private final String fallback;

  Setting(Reach reach, String fallback) {
    this.reach = reach;
    this.fallback = fallback;
  }

  /** Returns the name without the prefix, such as {@code near-cache}. */
  public String key() {
    return Spelling.of(this);
  }

  /** Returns the default as text, or nothing if it has none. */
  public String fallback() {
    return fallback;
  }

  public boolean isPerCache() {
    return reach == Reach.CACHE;
  }

  /** Returns whether a property's name, with its prefix, is a spelling of this setting. */
  public boolean isSpelt(String property) {
    return property.startsWith(PREFIX) && Spelling.same(key(), property.substring(PREFIX.length()));
  }

  /** Finds a setting by name; {@code written} is how the user wrote it, for the error. */
  public static Setting named(String name, String written) {
    for (Setting setting : values()) {
      if (Spelling.same(setting.key(), name)) {
        return setting;
      }
    }
    String nearest = Spelling.nearest(name, Stream.of(values()).map(Setting::key).toList());
    throw new CacheException(
        "Unknown setting " + Messages.quote(written) + "; did you mean " + PREFIX + nearest + "?");
  }

  /** Finds a setting that may differ from cache to cache. */
  public static Setting perCache(String name, String written) {
    Setting setting = named(name, written);
    if (!setting.isPerCache()) {
      throw new CacheException(
          Messages.quote(written) + " cannot be set for one cache; set " + setting + " for all");
    }
    return setting;
  }

  @Override
  public String toString() {
    return PREFIX + key();
  }
}
