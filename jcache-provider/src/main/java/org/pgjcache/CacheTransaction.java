package org.pgjcache;

import javax.cache.Cache;

/** An open transaction; see {@link PgCacheManager#callInTransaction}. Use it from one thread. */
public interface CacheTransaction {
  /**
   * Returns a view of the cache whose operations are part of this transaction. Calls on the cache
   * itself stay outside it.
   */
  <K, V> PgCache<K, V> cache(Cache<K, V> cache);
}
