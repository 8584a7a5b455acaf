package org.pgjcache.spring.internal.jsr107;

import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.annotation.CachingConfigurer;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.SimpleCacheErrorHandler;
import org.springframework.util.function.SingletonSupplier;

/** The error handler of the application's configurer, found at the first error. */
final class LazyErrorHandler implements CacheErrorHandler {
  private final SingletonSupplier<CacheErrorHandler> handler;

  LazyErrorHandler(BeanFactory beans) {
    handler =
        SingletonSupplier.of(
            () ->
                beans.getBeanProvider(CachingConfigurer.class).stream()
                    .findFirst()
                    .map(CachingConfigurer::errorHandler)
                    .orElseGet(SimpleCacheErrorHandler::new));
  }

  @Override
  public void handleCacheGetError(RuntimeException error, Cache cache, Object key) {
    handler.obtain().handleCacheGetError(error, cache, key);
  }

  @Override
  public void handleCachePutError(
      RuntimeException error, Cache cache, Object key, @Nullable Object value) {
    handler.obtain().handleCachePutError(error, cache, key, value);
  }

  @Override
  public void handleCacheEvictError(RuntimeException error, Cache cache, Object key) {
    handler.obtain().handleCacheEvictError(error, cache, key);
  }

  @Override
  public void handleCacheClearError(RuntimeException error, Cache cache) {
    handler.obtain().handleCacheClearError(error, cache);
  }
}
