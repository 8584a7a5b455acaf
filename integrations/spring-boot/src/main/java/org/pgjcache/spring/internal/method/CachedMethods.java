package org.pgjcache.spring.internal.method;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Method;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.aopalliance.intercept.MethodInvocation;
import org.springframework.beans.factory.BeanFactory;

/** The annotated methods that an interceptor has met. */
final class CachedMethods {
  private final Map<Class<?>, Map<Method, CachedMethod>> byOwner = new ConcurrentHashMap<>();

  private final BeanFactory beans;

  CachedMethods(BeanFactory beans) {
    this.beans = beans;
  }

  CachedMethod calledBy(MethodInvocation invocation) {
    Class<?> owner = requireNonNull(invocation.getThis()).getClass();
    Map<Method, CachedMethod> methods =
        byOwner.computeIfAbsent(owner, same -> new ConcurrentHashMap<>());
    CachedMethod known = methods.get(invocation.getMethod());
    return known != null
        ? known
        : methods.computeIfAbsent(
            invocation.getMethod(), method -> new CachedMethod(method, owner, beans));
  }
}
