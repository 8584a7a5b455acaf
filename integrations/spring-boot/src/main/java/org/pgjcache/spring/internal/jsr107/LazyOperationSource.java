package org.pgjcache.spring.internal.jsr107;

import static java.util.Objects.requireNonNullElseGet;

import java.util.function.Supplier;
import org.pgjcache.spring.internal.method.StandardResolver;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.SimpleCacheResolver;
import org.springframework.cache.jcache.interceptor.DefaultJCacheOperationSource;
import org.springframework.cache.jcache.interceptor.SimpleExceptionCacheResolver;
import org.springframework.util.function.SingletonSupplier;

/** Reads the annotations at once, but finds the resolvers and key generator only when needed. */
final class LazyOperationSource extends DefaultJCacheOperationSource {
  private final SingletonSupplier<CacheResolver> resolver;
  private final SingletonSupplier<CacheResolver> exceptionResolver;
  private final CacheResolver tracked;
  private final CacheResolver trackedExceptions;
  private final DefaultJCacheOperationSource configured;

  /** Takes the place of the source that Spring has given the application's configurer. */
  LazyOperationSource(DefaultJCacheOperationSource configured, BeanFactory beans) {
    this.configured = configured;
    Supplier<CacheManager> manager =
        () ->
            requireNonNullElseGet(
                configured.getCacheManager(), () -> beans.getBean(CacheManager.class));
    resolver =
        SingletonSupplier.of(
            () ->
                requireNonNullElseGet(
                    configured.getCacheResolver(), () -> new SimpleCacheResolver(manager.get())));
    exceptionResolver =
        SingletonSupplier.of(
            () ->
                requireNonNullElseGet(
                    configured.getExceptionCacheResolver(),
                    () -> new SimpleExceptionCacheResolver(manager.get())));
    tracked = new StandardResolver(resolver::obtain, StandardResolver.Contents.RESULTS, beans);
    trackedExceptions =
        new StandardResolver(
            exceptionResolver::obtain, StandardResolver.Contents.EXCEPTIONS, beans);
    setBeanFactory(beans);
    setKeyGenerator(
        (target, method, arguments) ->
            configured.getKeyGenerator().generate(target, method, arguments));
  }

  /** Fails the start if there is no manager, and finds it while beans can still be asked for. */
  @Override
  public void afterSingletonsInstantiated() {
    resolver.obtain();
    configured.getKeyGenerator();
  }

  @Override
  protected CacheResolver getDefaultCacheResolver() {
    return tracked;
  }

  @Override
  protected CacheResolver getDefaultExceptionCacheResolver() {
    return trackedExceptions;
  }
}
