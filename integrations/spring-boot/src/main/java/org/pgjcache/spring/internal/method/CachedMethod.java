package org.pgjcache.spring.internal.method;

import java.lang.reflect.Method;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.pgjcache.spring.CacheTags;
import org.pgjcache.spring.internal.cache.SharedCache;
import org.pgjcache.spring.internal.cache.TypedCache;
import org.pgjcache.spring.internal.tag.TagExpressions;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.core.KotlinDetector;
import org.springframework.core.ReactiveAdapter;
import org.springframework.core.ReactiveAdapterRegistry;
import org.springframework.core.ResolvableType;
import org.springframework.util.ClassUtils;

/** An annotated method, in the class that it is called on. */
final class CachedMethod {
  private final Method method;
  private final Class<?> owner;
  private final boolean asynchronous;
  private final @Nullable TagExpressions tags;

  /** Most methods use one cache. Threads race for this, which at worst repeats a look-up. */
  private @Nullable TypedCache lastView;

  CachedMethod(Method method, Class<?> owner, BeanFactory beans) {
    this.tags = TagExpressions.on(method, owner, CacheTags.class, CacheTags::value, beans);
    this.method = method;
    this.owner = owner;
    this.asynchronous =
        method.getReturnType() == CompletableFuture.class
            || KotlinDetector.isSuspendingFunction(method)
            || ReactiveAdapterRegistry.getSharedInstance().getAdapter(method.getReturnType())
                != null;
  }

  /** Returns a cache as Spring's annotations on this method see it. */
  TypedCache viewOf(SharedCache cache) {
    TypedCache view = lastView;
    if (view == null || !view.shared().equals(cache)) {
      view = cache.viewFor(this, CachedMethod::valueType);
      lastView = view;
    }
    return view;
  }

  /** Returns the type of what Spring stores for the method's result. */
  private ResolvableType valueType() {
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

  @Nullable TagExpressions tags() {
    return tags;
  }

  ResolvableType returnType() {
    return method.getReturnType() == void.class || KotlinDetector.isSuspendingFunction(method)
        ? ResolvableType.forClass(Object.class)
        : ResolvableType.forMethodReturnType(method, owner);
  }

  /** Returns whether the result arrives later, on a thread that must not wait. */
  boolean isAsynchronous() {
    return asynchronous;
  }

  @Override
  public String toString() {
    return ClassUtils.getQualifiedMethodName(method);
  }
}
