package org.pgjcache;

import static java.util.Objects.requireNonNull;

import java.util.Properties;
import java.util.function.Consumer;
import java.util.function.Function;
import javax.cache.CacheException;
import javax.cache.CacheManager;
import javax.cache.configuration.Configuration;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/**
 * One node of a cluster: a connection pool, a feed of other nodes' changes, and the caches opened
 * on them. Managers that use the same table share the entries of caches with the same name.
 */
public interface PgCacheManager extends CacheManager {
  /**
   * Opens a manager that is shared with no other caller. Close it when done.
   *
   * @param settings {@code pgjcache.*} settings, which override those from every other source
   * @throws CacheException if a setting is wrong or the database cannot be reached
   */
  static PgCacheManager open(Properties settings) {
    return PgCachingProvider.openUnshared(requireNonNull(settings));
  }

  /**
   * Opens a manager that borrows its connections from a data source, and never closes that. It
   * keeps one connection for as long as it has local copies or listeners.
   */
  static PgCacheManager open(DataSource dataSource) {
    var settings = new Properties();
    settings.put("pgjcache.data-source", dataSource);
    return open(settings);
  }

  /**
   * Opens a cache on this node. Entries that other nodes or earlier runs stored are in it.
   *
   * @throws CacheException if this manager already has a cache of that name
   */
  @Override
  <K, V, C extends Configuration<K, V>> PgCache<K, V> createCache(
      String cacheName, C configuration);

  @Override
  <K, V> @Nullable PgCache<K, V> getCache(String cacheName);

  @Override
  <K, V> @Nullable PgCache<K, V> getCache(String cacheName, Class<K> keyType, Class<V> valueType);

  /**
   * Runs operations on any of this manager's caches in one database transaction, which commits if
   * the work returns and rolls back if it throws. When this returns, no node serves an older value.
   * Transactions do not nest, and what a loader returns inside one is not stored.
   *
   * @return what the work returned
   */
  <R extends @Nullable Object> R callInTransaction(Function<CacheTransaction, R> work);

  /** Does what {@link #callInTransaction} does, for work with no result. */
  void runInTransaction(Consumer<CacheTransaction> work);

  /**
   * Expires the entries that have this tag, in every cache. When this returns, no node serves one,
   * and no load that has begun with the tag will be kept. It takes the same time however many there
   * are.
   *
   * @see PgCache#withTags
   */
  default void invalidateTag(String tag) {
    throw new UnsupportedOperationException(getClass().getName() + " has no tags");
  }

  /**
   * Makes one round trip to the database.
   *
   * @throws CacheUnavailableException if that fails
   */
  void ping();

  /** Returns a live view of this node's state. */
  ManagerMetrics metrics();
}
