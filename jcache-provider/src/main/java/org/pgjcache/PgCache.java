package org.pgjcache;

import java.sql.Connection;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;
import javax.cache.Cache;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/**
 * A JCache cache with a key-value toolkit on top; {@code cache.unwrap(PgCache.class)} yields it.
 * Listeners, the cache writer and statistics apply to these methods as to the standard ones.
 *
 * <p>Expiry goes by the database's clock, and an expired entry is absent to every operation. A time
 * to live given here overrides the cache's expiry policy for that write; zero expires the entry at
 * once, and a negative one is an {@link IllegalArgumentException}.
 *
 * @param <K> the type of keys
 * @param <V> the type of values
 */
public interface PgCache<K, V> extends Cache<K, V> {
  /** Stores a value that expires after this time. */
  void put(K key, V value, Duration timeToLive);

  /** Stores a value that expires at this moment. */
  void put(K key, V value, Instant expiresAt);

  /**
   * Stores a value that expires after this time, unless the key has one; returns whether it did.
   */
  boolean putIfAbsent(K key, V value, Duration timeToLive);

  /** Stores values that expire after this time. */
  void putAll(Map<? extends K, ? extends V> entries, Duration timeToLive);

  /** Returns how long the entry has left. */
  TimeToLive ttl(K key);

  /** Makes the entry expire after this time; returns false if there is none. */
  boolean expire(K key, Duration timeToLive);

  /** Makes the entry expire at this moment; returns false if there is none. */
  boolean expire(K key, Instant expiresAt);

  /** Makes the entry eternal; returns false if there is none. */
  boolean persist(K key);

  /** Returns the value, or null, and in the same step makes it expire after this time. */
  @Nullable V getAndExpire(K key, Duration timeToLive);

  /**
   * Returns the entry with its times, or null. This reads the table, and is not an access to the
   * expiry policy.
   */
  @Nullable TimedEntry<K, V> getEntry(K key);

  /**
   * Atomically adds to a {@link Long} value, taking an absent one as zero, and returns the sum.
   *
   * @throws CacheException if the value is no {@code Long} or the sum overflows; it is then
   *     unchanged
   */
  long increment(K key, long delta);

  /**
   * Does what {@link #increment(Object, long)} does. A counter that this call creates expires after
   * the given time, and an existing one keeps its expiry: a fixed window.
   */
  long increment(K key, long delta, Duration timeToLive);

  /** Atomically replaces the value if it equals the expected one, and reports what it found. */
  SwapResult<V> compareAndSwap(K key, V expected, V replacement);

  /**
   * Returns the value, loading it if absent. One caller in the cluster runs its loader while the
   * others wait. A put or remove that overlaps the load wins over it. The loader's exceptions pass
   * through unwrapped, and its null is returned but not stored.
   *
   * <p>With {@code pgjcache.refresh-after}, an older value is returned at once, and the loader may
   * be called for it on a background thread.
   */
  @Nullable V getOrLoad(K key, Function<? super K, ? extends @Nullable V> loader);

  /**
   * Does what {@link #getOrLoad(Object, Function)} does; a loaded value expires after this time.
   */
  @Nullable V getOrLoad(
      K key, Function<? super K, ? extends @Nullable V> loader, Duration timeToLive);

  /**
   * Returns the values of these keys, and loads the absent ones with one call of the loader for up
   * to 10,000 of them. Otherwise it is like {@link #getOrLoad(Object, Function)}. Keys that the
   * loader's map lacks are left out, and those that it was not asked for are ignored.
   *
   * <p>The loader is called again for keys that another caller was loading and did not store, and
   * for values that cannot be decoded.
   */
  default Map<K, V> getAllOrLoad(
      Set<? extends K> keys,
      Function<? super Set<K>, ? extends Map<? extends K, ? extends V>> loader) {
    return loadEach(keys, loader, this::getOrLoad);
  }

  /** Does what {@link #getAllOrLoad(Set, Function)} does; loaded values expire after this time. */
  default Map<K, V> getAllOrLoad(
      Set<? extends K> keys,
      Function<? super Set<K>, ? extends Map<? extends K, ? extends V>> loader,
      Duration timeToLive) {
    return loadEach(keys, loader, (key, one) -> getOrLoad(key, one, timeToLive));
  }

  /**
   * Returns the string keys that start with the prefix, in the order of the table's index. The
   * stream fetches a page at a time and holds no connection, so it is no snapshot and needs no
   * closing.
   */
  Stream<String> keys(String prefix);

  /**
   * Returns one page of {@link #keys(String)}.
   *
   * @param after the last key of the page before, or null for the first page
   * @param limit the most keys to return
   */
  List<String> keys(String prefix, @Nullable String after, int limit);

  /**
   * Returns the entries of {@link #keys(String)}. Reading them is an access, as with an iterator.
   */
  Stream<Cache.Entry<K, V>> entries(String prefix);

  /** Counts the entries, whatever their keys' type. */
  long count();

  /** Counts the string keys that start with the prefix. */
  long count(String prefix);

  /** Removes, page by page, the entries of {@link #keys(String)}, and returns how many. */
  long removeByPrefix(String prefix);

  /** Deletes the rows of expired entries now, and returns how many. */
  long cleanUp();

  /**
   * Returns a view whose operations run on the caller's connection, so that they commit or roll
   * back with the caller's other work. The connection must lead to the cache's database as the same
   * role, at isolation level READ COMMITTED. The view never commits or closes it.
   *
   * <p>Every node drops its older copies within milliseconds of the commit, and at most one lease
   * after it. Call {@link #awaitPropagation()} after the commit to wait for that.
   *
   * <p>In a cache that follows tables, what the view writes inside a transaction expires at once.
   */
  PgCache<K, V> withConnection(Connection connection);

  /**
   * Returns a view that gives these tags, besides any of this one's, to each entry that it writes
   * or loads. Such an entry counts as expired once {@link PgCacheManager#invalidateTag} is called
   * for any of them. Each write replaces an entry's tags, and a read leaves them as they are.
   *
   * @throws IllegalArgumentException if a tag is empty, or there are over 1,000
   */
  default PgCache<K, V> withTags(String... tags) {
    throw new UnsupportedOperationException(getClass().getName() + " has no tags");
  }

  /**
   * Waits until every write to this cache that has committed has reached the strong near caches and
   * synchronous listeners of all nodes, and until no node serves what a committed change to a
   * followed table has outdated. Needed only after committing {@link #withConnection}, or such a
   * change.
   */
  void awaitPropagation();

  /** Returns a live view of this node's counts for the cache. */
  CacheMetrics metrics();

  /** For other implementations of this interface, which get a call of the loader for each key. */
  private Map<K, V> loadEach(
      Set<? extends K> keys,
      Function<? super Set<K>, ? extends Map<? extends K, ? extends V>> loader,
      BiFunction<K, Function<K, @Nullable V>, @Nullable V> getOrLoad) {
    var values = new LinkedHashMap<K, V>();
    for (K key : keys) {
      V value = getOrLoad.apply(key, same -> loader.apply(Set.of(key)).get(key));
      if (value != null) {
        values.put(key, value);
      }
    }
    return values;
  }
}
