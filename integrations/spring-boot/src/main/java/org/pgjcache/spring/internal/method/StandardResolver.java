package org.pgjcache.spring.internal.method;

import java.util.Collection;
import java.util.function.Supplier;
import javax.cache.annotation.CachePut;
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
  private final Contents contents;
  private final MethodCaches caches;

  /** What the resolved caches hold. */
  public enum Contents {
    RESULTS,
    EXCEPTIONS
  }

  /** Asks for the application's resolver only when a method is called. */
  public StandardResolver(Supplier<CacheResolver> resolver, Contents contents, BeanFactory beans) {
    this.resolver = resolver;
    this.contents = contents;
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
              cache.viewFor(
                  new Reader(call.method(), result == null || contents == Contents.EXCEPTIONS),
                  Reader::valueType),
              call,
              roleOf(operation.getCacheAnnotation()),
              // Spring does not show how it makes these keys.
              () ->
                  operation.getCacheAnnotation() instanceof CacheRemoveAll
                      ? Forecast.Other.ALL_KEYS
                      : Forecast.Other.DEPENDS_ON_RESULT);
        });
  }

  private static MethodCache.Role roleOf(Object annotation) {
    if (annotation instanceof CacheResult result) {
      return result.skipGet() ? MethodCache.Role.PUT : MethodCache.Role.LOAD;
    }
    return annotation instanceof CachePut ? MethodCache.Role.PUT : MethodCache.Role.EVICT;
  }

  /** These annotations store a result as it is, or else an argument or an exception. */
  private record Reader(CachedMethod cached, boolean takesAnyType) {
    ResolvableType valueType() {
      return takesAnyType ? ResolvableType.forClass(Object.class) : cached.returnType();
    }

    @Override
    public String toString() {
      return cached.toString();
    }
  }
}
