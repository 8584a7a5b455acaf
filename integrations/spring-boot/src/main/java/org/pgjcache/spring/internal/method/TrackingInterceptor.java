package org.pgjcache.spring.internal.method;

import static java.util.Objects.requireNonNull;

import java.util.Collection;
import java.util.regex.Pattern;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.pgjcache.spring.internal.cache.SharedCache;
import org.pgjcache.spring.internal.cache.TypedCache;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.CacheableOperation;

/**
 * Spring's interceptor, but each call gets its own views of our caches, whichever resolver or
 * manager they come from. Other caches are used as ever.
 */
@SuppressWarnings("serial")
final class TrackingInterceptor extends CacheInterceptor {
  private static final Pattern RESULT = Pattern.compile("#result\\b");

  private final MethodCaches caches;
  private final CachedMethods methods;

  TrackingInterceptor(CacheInterceptor plain, BeanFactory beans) {
    caches = new MethodCaches(beans);
    methods = new CachedMethods(beans);
    configure(plain::getErrorHandler, plain::getKeyGenerator, plain::getCacheResolver, null);
    setCacheOperationSource(plain.getCacheOperationSource());
    setBeanFactory(beans);
  }

  @Override
  public @Nullable Object invoke(MethodInvocation invocation) throws Throwable {
    var call = new MethodCall(invocation, methods.calledBy(invocation), errorHandler);
    AsyncCall async = call.method().isAsynchronous() ? call.goAsync(this) : null;
    Object result = call.through(super::invoke);
    return async != null && result != null && call.usesOurCaches()
        ? async.afterWrites(result)
        : result;
  }

  @Override
  protected Collection<? extends Cache> getCaches(
      CacheOperationInvocationContext<CacheOperation> context, CacheResolver resolver) {
    Collection<? extends Cache> resolved = super.getCaches(context, resolver);
    MethodCall call = MethodCall.current();
    if (call == null || context instanceof Preview) {
      return resolved;
    }
    return caches.viewsOf(resolved, cache -> view(cache, call, context.getOperation()));
  }

  private MethodCache view(SharedCache cache, MethodCall call, CacheOperation operation) {
    TypedCache typed = call.method().viewOf(cache);
    call.noteOurCache();
    boolean loads = operation instanceof CacheableOperation;
    var view =
        new MethodCache(
            typed,
            call,
            loads
                ? MethodCache.Role.LOAD
                : operation instanceof CacheEvictOperation
                    ? MethodCache.Role.EVICT
                    : MethodCache.Role.PUT,
            () -> forecast(call, operation));
    if (loads) {
      call.expectLoad();
    } else {
      call.expect(view);
    }
    return view;
  }

  private Forecast forecast(MethodCall call, CacheOperation operation) {
    if (RESULT.matcher(operation.getCondition()).find()) {
      return Forecast.Other.DEPENDS_ON_RESULT;
    }
    try {
      Object target = requireNonNull(call.getThis());
      var preview =
          new Preview(
              getCacheOperationMetadata(
                  operation, call.getMethod(), AopProxyUtils.ultimateTargetClass(target)),
              call.getArguments(),
              target);
      if (!preview.applies()) {
        return Forecast.Other.NOTHING;
      }
      if (operation instanceof CacheEvictOperation evict && evict.isCacheWide()) {
        return Forecast.Other.ALL_KEYS;
      }
      Object key = RESULT.matcher(operation.getKey()).find() ? null : preview.key();
      return key == null ? Forecast.Other.DEPENDS_ON_RESULT : new Forecast.OneKey(key);
    } catch (RuntimeException notYet) {
      return Forecast.Other.DEPENDS_ON_RESULT;
    }
  }

  /** Evaluates an annotation's expressions early, and leaves Spring's own evaluation alone. */
  private final class Preview extends CacheOperationContext {
    Preview(CacheOperationMetadata metadata, @Nullable Object[] arguments, Object target) {
      super(metadata, arguments, target);
    }

    boolean applies() {
      return isConditionPassing(null);
    }

    @Nullable Object key() {
      return generateKey(null);
    }
  }
}
