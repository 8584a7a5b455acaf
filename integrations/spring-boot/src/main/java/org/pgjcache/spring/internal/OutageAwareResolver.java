package org.pgjcache.spring.internal;

import java.util.Collection;
import org.jspecify.annotations.Nullable;
import org.pgjcache.PgCache;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.cache.interceptor.SimpleCacheResolver;

/**
 * Makes {@code on-error=miss} hold for {@code @Cacheable}. Spring follows a miss with a put, and a
 * put that fails must throw, or an older value might be served later. But this put only fills a
 * gap, and can be left out.
 */
final class OutageAwareResolver extends SimpleCacheResolver {
  OutageAwareResolver(OnDemandCacheManager caches) {
    super(caches);
  }

  @Override
  public Collection<? extends Cache> resolveCaches(CacheOperationInvocationContext<?> context) {
    Collection<? extends Cache> caches = super.resolveCaches(context);
    return context.getOperation() instanceof CacheableOperation
        ? caches.stream()
            .map(cache -> cache instanceof LoadingCache ours ? new OneCall(ours.target) : cache)
            .toList()
        : caches;
  }

  /** The cache as one call of one method sees it. */
  private static final class OneCall extends LoadingCache {
    private final long outageMissesBefore;

    OneCall(PgCache<Object, Object> target) {
      super(target);
      outageMissesBefore = target.metrics().outageMisses();
    }

    @Override
    public void put(Object key, @Nullable Object value) {
      if (target.metrics().outageMisses() == outageMissesBefore) {
        super.put(key, value);
      }
    }
  }
}
