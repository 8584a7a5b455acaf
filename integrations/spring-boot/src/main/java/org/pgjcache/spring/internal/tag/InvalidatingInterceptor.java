package org.pgjcache.spring.internal.tag;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.pgjcache.PgCacheManager;
import org.pgjcache.internal.framework.TagLocks;
import org.pgjcache.spring.InvalidateTags;
import org.pgjcache.spring.internal.transaction.Background;
import org.pgjcache.spring.internal.transaction.Deferred;
import org.pgjcache.spring.internal.transaction.Ending;
import org.pgjcache.spring.internal.transaction.Scope;
import org.pgjcache.spring.internal.transaction.Scopes;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.CacheManager;
import org.springframework.cache.jcache.JCacheCacheManager;
import org.springframework.core.KotlinDetector;
import org.springframework.core.MethodClassKey;

/**
 * Carries out {@link InvalidateTags}. The tags are locked before the method runs, so no outcome
 * leaves an old entry.
 */
final class InvalidatingInterceptor implements MethodInterceptor {
  private final ConfigurableListableBeanFactory beans;
  private final Map<MethodClassKey, TagExpressions> expressions = new ConcurrentHashMap<>();
  private volatile @Nullable PgCacheManager manager;

  InvalidatingInterceptor(ConfigurableListableBeanFactory beans) {
    this.beans = beans;
  }

  @Override
  public @Nullable Object invoke(MethodInvocation call) throws Throwable {
    Class<?> owner = requireNonNull(call.getThis()).getClass();
    TagExpressions tags =
        expressions.computeIfAbsent(
            new MethodClassKey(call.getMethod(), owner),
            same ->
                requireNonNull(
                    TagExpressions.on(
                        call.getMethod(),
                        owner,
                        InvalidateTags.class,
                        InvalidateTags::value,
                        beans)));
    List<String> known = tags.before(call);
    Scope scope = Scopes.current();
    if (KotlinDetector.isSuspendingFunction(call.getMethod())
        || Publishers.mayBe(call.getMethod().getReturnType())) {
      return Publishers.invalidating(
          requireNonNull(call.proceed()),
          scope,
          this::newInvalidation,
          known,
          result -> tags.after(call, result));
    }
    Invalidation invalidation = newInvalidation();
    invalidation.begin(known);
    Object result;
    try {
      result = call.proceed();
    } catch (Throwable e) {
      fail(invalidation, scope, e);
      throw e;
    }
    if (result instanceof CompletableFuture<?> future) {
      // The thread that completes it may be one that must not wait.
      return future
          .handle(
              (value, e) ->
                  (Supplier<Boolean>)
                      () ->
                          e == null
                              ? succeed(invalidation, scope, () -> tags.after(call, value))
                              : fail(invalidation, scope, e))
          .thenCompose(Background.PLAIN::step)
          .thenCompose(done -> future);
    }
    succeed(invalidation, scope, () -> tags.after(call, result));
    return result;
  }

  static boolean succeed(
      Invalidation invalidation, Scope scope, Supplier<List<String>> fromResult) {
    try {
      invalidation.begin(fromResult.get());
    } finally {
      invalidation.endWith(scope);
    }
    return true;
  }

  /**
   * The method may have committed something all the same. If that is in doubt, the locks are left
   * to lapse.
   */
  static boolean fail(Invalidation invalidation, Scope scope, Throwable failure) {
    try {
      if (scope instanceof Deferred
          || !Ending.mayHideACommit(
              failure instanceof CompletionException
                  ? requireNonNullElse(failure.getCause(), failure)
                  : failure)) {
        invalidation.endWith(scope);
      }
    } catch (RuntimeException e) {
      failure.addSuppressed(e);
    }
    return false;
  }

  private Invalidation newInvalidation() {
    PgCacheManager ours = manager;
    if (ours == null) {
      List<CacheManager> all = beans.getBeanProvider(CacheManager.class).stream().toList();
      // A lazy manager that nobody has asked for has no caches, and must not connect.
      ours =
          Stream.<Object>concat(
                  all.stream()
                      .map(
                          one ->
                              one instanceof JCacheCacheManager jcache
                                  ? jcache.getCacheManager()
                                  : one),
                  Stream.of(beans.getBeanNamesForType(PgCacheManager.class))
                      .filter(beans::containsSingleton)
                      .map(beans::getBean))
              .filter(PgCacheManager.class::isInstance)
              .map(PgCacheManager.class::cast)
              .findFirst()
              .orElse(null);
      if (ours == null) {
        return new Invalidation.ByClearing(all);
      }
      manager = ours;
    }
    return new Invalidation.ByLocks(new TagLocks(ours));
  }
}
