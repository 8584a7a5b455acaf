package org.pgjcache.internal.config;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Function;
import javax.cache.CacheException;
import org.pgjcache.CleanUpMode;
import org.pgjcache.ErrorMode;
import org.pgjcache.NearCacheMode;
import org.pgjcache.internal.base.Messages;

/**
 * The settings of one cache; {@code docs/configuration.md} explains each.
 *
 * @param name the cache's name in the table, which begins with the manager's prefix
 * @param nearCacheTotal the bound that it shares with its manager's other caches
 */
public record CacheSettings(
    String name,
    List<TableColumns> follows,
    NearCacheMode nearCache,
    long nearCacheSize,
    HeapLimit nearCacheTotal,
    boolean missFilter,
    Optional<Duration> timeToLive,
    Optional<Duration> refreshAfter,
    CleanUpMode cleanUp,
    long maxEntries,
    long maxSize,
    ErrorMode onError,
    boolean statistics,
    Duration listenerTimeout,
    int listenerQueueSize,
    CodecSettings codec) {

  /** Stands for no bound on entries or size. */
  public static final long UNBOUNDED = Long.MAX_VALUE;

  private static final long LARGEST = 1L << 50;

  static CacheSettings of(String name, Function<Setting, Value> values, ClassLoader loader) {
    List<TableColumns> follows = follows(values.apply(Setting.FOLLOWS));
    NearCacheMode nearCache = nearCache(values.apply(Setting.NEAR_CACHE));
    return new CacheSettings(
        name,
        follows,
        follows.isEmpty() ? nearCache : whenFollowing(nearCache),
        values.apply(Setting.NEAR_CACHE_SIZE).size(LARGEST),
        values.apply(Setting.NEAR_CACHE_TOTAL).heapLimit(LARGEST),
        values.apply(Setting.MISS_FILTER).flag(),
        age(values.apply(Setting.TIME_TO_LIVE)),
        age(values.apply(Setting.REFRESH_AFTER)),
        values.apply(Setting.CLEAN_UP).choice(CleanUpMode.class),
        values
            .apply(Setting.MAX_ENTRIES)
            .unlessNone()
            .map(given -> given.number(1, UNBOUNDED))
            .orElse(UNBOUNDED),
        values
            .apply(Setting.MAX_SIZE)
            .unlessNone()
            .map(given -> given.size(LARGEST))
            .orElse(UNBOUNDED),
        values.apply(Setting.ON_ERROR).choice(ErrorMode.class),
        values.apply(Setting.STATISTICS).flag(),
        values.apply(Setting.LISTENER_TIMEOUT).duration(Duration.ofMillis(1), Duration.ofHours(1)),
        (int) values.apply(Setting.LISTENER_QUEUE_SIZE).number(1, 100_000_000),
        CodecSettings.of(values, loader));
  }

  /**
   * A followed table's change is served for one lease at most only if its eviction is waited for.
   */
  public static NearCacheMode whenFollowing(NearCacheMode mode) {
    return mode == NearCacheMode.EVENTUAL ? NearCacheMode.STRONG : mode;
  }

  /** Refuses to store a key that no change to a followed column would evict. */
  public void checkFollowed(Object key) {
    if (!follows.isEmpty()
        && !(key instanceof Long
            || key instanceof Integer
            || key instanceof UUID
            || key instanceof String)
        && follows.stream().anyMatch(rule -> !rule.columns().isEmpty())) {
      throw new CacheException(
          say(
              Setting.FOLLOWS
                  + " names a column, so a key must be a Long, Integer, UUID or String, not a "
                  + key.getClass().getName()
                  + ". Name only the table to have each change empty the cache"));
    }
  }

  /**
   * Returns the settings for looking after a namespace's rows: no copies, expiry, bounds or
   * following, and no application's classes.
   */
  public CacheSettings bare(String namespace) {
    return new CacheSettings(
        namespace,
        List.of(),
        NearCacheMode.OFF,
        1,
        nearCacheTotal,
        false,
        Optional.empty(),
        Optional.empty(),
        CleanUpMode.MANUAL,
        UNBOUNDED,
        UNBOUNDED,
        ErrorMode.THROW,
        false,
        listenerTimeout,
        1,
        codec.withoutApplicationClasses());
  }

  /** Returns a message about this cache. */
  public String say(String message) {
    return Messages.inCache(name, message);
  }

  private static List<TableColumns> follows(Value value) {
    return value
        .unlessNone()
        .map(
            given ->
                TableColumns.parse(given.text())
                    .orElseThrow(() -> given.invalid(TableColumns.FORM)))
        .orElse(List.of());
  }

  private static Optional<Duration> age(Value value) {
    return value
        .unlessNone()
        .map(given -> given.duration(Duration.ofMillis(1), Duration.ofDays(36_500)));
  }

  /** YAML reads an unquoted {@code off} as false. */
  private static NearCacheMode nearCache(Value value) {
    return value.text().equals("false") ? NearCacheMode.OFF : value.choice(NearCacheMode.class);
  }
}
