package org.pgjcache.spring.internal.method;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Method;
import javax.cache.annotation.CacheResult;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;
import org.springframework.cache.interceptor.CacheOperationInvoker;
import org.springframework.cache.jcache.interceptor.JCacheInterceptor;
import org.springframework.cache.jcache.interceptor.JCacheOperation;

/**
 * Spring's interceptor for JSR-107's annotations, with each call known to {@link StandardResolver}.
 */
@SuppressWarnings("serial")
public final class StandardInterceptor extends JCacheInterceptor {
  private final CachedMethods methods;

  public StandardInterceptor(BeanFactory beans) {
    methods = new CachedMethods(beans);
  }

  @Override
  public @Nullable Object invoke(MethodInvocation invocation) throws Throwable {
    return new MethodCall(invocation, methods.calledBy(invocation), errorHandler)
        .through(super::invoke);
  }

  /** Spring resolves the caches for a put or remove only after the method has returned. */
  @Override
  protected @Nullable Object invokeOperation(CacheOperationInvoker invoker) {
    MethodCall call = requireNonNull(MethodCall.current());
    Object target = requireNonNull(call.getThis());
    JCacheOperation<?> operation =
        getCacheOperationSource()
            .getCacheOperation(call.getMethod(), AopProxyUtils.ultimateTargetClass(target));
    if (operation != null
        && !(operation.getCacheAnnotation() instanceof CacheResult)
        && operation.getCacheResolver() instanceof StandardResolver resolver) {
      for (Cache cache : resolver.resolveCaches(new Context(operation, call))) {
        if (cache instanceof MethodCache ours) {
          call.expect(ours);
        }
      }
    }
    return super.invokeOperation(invoker);
  }

  private record Context(JCacheOperation<?> operation, MethodCall call)
      implements CacheOperationInvocationContext<JCacheOperation<?>> {
    @Override
    public JCacheOperation<?> getOperation() {
      return operation;
    }

    @Override
    public Object getTarget() {
      return requireNonNull(call.getThis());
    }

    @Override
    public Method getMethod() {
      return call.getMethod();
    }

    @Override
    public @Nullable Object[] getArgs() {
      return call.getArguments();
    }
  }
}
