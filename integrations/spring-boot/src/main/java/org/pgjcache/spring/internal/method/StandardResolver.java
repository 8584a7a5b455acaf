package org.pgjcache.spring.internal.method;

import java.util.Collection;
import java.util.function.Supplier;
import javax.cache.annotation.CacheRemoveAll;
import javax.cache.annotation.CacheResult;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.jcache.interceptor.JCacheOperation;
import org.springframework.core.ResolvableType;

/** Gives each call of a method with one of JSR-107's annotations its own view of our caches. */
public final class StandardResolver implements CacheResolver {
  private final Supplier<CacheResolver> resolver;
  private final MethodCaches caches;

  /** Asks for the application's resolver only when a method is called. */
  public StandardResolver(Supplier<CacheResolver> resolver, BeanFactory beans) {
    this.resolver = resolver;
    this.caches = new MethodCaches(beans);
  }

  @Override
  public Collection<? extends Cache> resolveCaches(CacheOperationInvocationContext<?> context) {
    Collection<? extends Cache> resolved = resolver.get().resolveCaches(context);
    MethodCall call = MethodCall.current();
    if (call == null || !(context.getOperation() instanceof JCacheOperation<?> operation)) {
      return resolved;
    }
    return caches.viewsOf(
        resolved,
        cache -> {
          CacheResult result =
              operation.getCacheAnnotation() instanceof CacheResult given ? given : null;
          return new MethodCache(
              cache.viewFor(new Reader(call.method(), result == null), Reader::valueType),
              call,
              result == null || result.skipGet() ? MethodCache.Puts.WRITE : MethodCache.Puts.LOAD,
              // Spring does not show how it makes these keys.
              () ->
                  operation.getCacheAnnotation() instanceof CacheRemoveAll
                      ? Forecast.Other.ALL_KEYS
                      : Forecast.Other.DEPENDS_ON_RESULT);
        });
  }

  /** These annotations store a result as it is, or else one of the arguments. */
  private record Reader(CachedMethod cached, boolean onlyWrites) {
    ResolvableType valueType() {
      return onlyWrites ? ResolvableType.forClass(Object.class) : cached.returnType();
    }

    @Override
    public String toString() {
      return cached.toString();
    }
  }
}
