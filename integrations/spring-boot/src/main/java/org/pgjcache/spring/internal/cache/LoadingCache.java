package org.pgjcache.spring.internal.cache;

import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.pgjcache.PgCache;
import org.springframework.cache.jcache.JCacheCache;

/**
 * Spring's JCache adapter serves {@code sync=true} through {@code invoke}, which locks the key even
 * for a hit. This one loads only on a miss.
 */
class LoadingCache extends JCacheCache {
  final PgCache<Object, Object> target;

  LoadingCache(PgCache<Object, Object> target) {
    super(target);
    this.target = target;
  }

  @SuppressWarnings("unchecked")
  @Override
  public <T> @Nullable T get(Object key, Callable<T> loader) {
    return (T)
        fromStoreValue(
            target.getOrLoad(
                key,
                same -> {
                  try {
                    return toStoreValue(loader.call());
                  } catch (Exception e) {
                    throw new ValueRetrievalException(key, loader, e);
                  }
                }));
  }
}
