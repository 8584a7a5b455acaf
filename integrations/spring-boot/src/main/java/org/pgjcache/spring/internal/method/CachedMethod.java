package org.pgjcache.spring.internal.method;

import java.lang.reflect.Method;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.springframework.core.KotlinDetector;
import org.springframework.core.ReactiveAdapter;
import org.springframework.core.ReactiveAdapterRegistry;
import org.springframework.core.ResolvableType;
import org.springframework.util.ClassUtils;

/** An annotated method, in the class that it is called on. */
record CachedMethod(Method method, Class<?> owner) {
  /** Returns the type of what Spring stores for the method's result. */
  ResolvableType valueType() {
    ResolvableType returned = returnType();
    ReactiveAdapter adapter =
        ReactiveAdapterRegistry.getSharedInstance().getAdapter(method.getReturnType());
    if (adapter != null && adapter.isMultiValue()) {
      return ResolvableType.forClassWithGenerics(List.class, returned.getGeneric());
    }
    if (adapter != null
        || CompletableFuture.class.isAssignableFrom(method.getReturnType())
        || method.getReturnType() == Optional.class) {
      return returned.getGeneric();
    }
    return returned;
  }

  ResolvableType returnType() {
    return method.getReturnType() == void.class || KotlinDetector.isSuspendingFunction(method)
        ? ResolvableType.forClass(Object.class)
        : ResolvableType.forMethodReturnType(method, owner);
  }

  /** Returns whether the result arrives later, on a thread that must not wait. */
  boolean isAsynchronous() {
    return method.getReturnType() == CompletableFuture.class
        || KotlinDetector.isSuspendingFunction(method)
        || ReactiveAdapterRegistry.getSharedInstance().getAdapter(method.getReturnType()) != null;
  }

  @Override
  public String toString() {
    return ClassUtils.getQualifiedMethodName(method);
  }
}
