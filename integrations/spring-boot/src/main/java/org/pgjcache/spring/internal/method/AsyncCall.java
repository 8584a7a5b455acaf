package org.pgjcache.spring.internal.method;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.framework.CacheEntry;
import org.pgjcache.spring.internal.transaction.CacheUse;
import org.pgjcache.spring.internal.transaction.Ending;
import org.pgjcache.spring.internal.transaction.Scope;
import org.pgjcache.spring.internal.transaction.Scopes;
import org.springframework.aop.ProxyMethodInvocation;
import org.springframework.core.KotlinDetector;

/** What a call needs besides if its result arrives later, on a thread that must not wait. */
final class AsyncCall {
  private record Read(CacheUse cache, CacheEntry key) {}

  final LateWrites writes = new LateWrites();
  private final MethodCall call;
  private final MethodInvocation untouched;
  private final MethodInterceptor interceptor;
  private final AtomicBoolean subscribed = new AtomicBoolean();
  private final List<Read> reads = new ArrayList<>(1);
  private final List<Consumer<Scope>> evictedFirst = new ArrayList<>(0);
  private volatile @Nullable Scope subscribers;

  AsyncCall(MethodCall call, MethodInvocation invocation, MethodInterceptor interceptor) {
    this.call = call;
    this.interceptor = interceptor;
    this.untouched = copy(invocation);
  }

  /** Returns the reactive transaction of the result's subscriber, if it has one. */
  @Nullable Scope subscribersScope() {
    return subscribers;
  }

  /** Notes a key that was looked up before the result had a subscriber. */
  void noteRead(CacheUse cache, CacheEntry key) {
    reads.add(new Read(cache, key));
  }

  /** Notes an eviction before the invocation, which a subscriber's transaction must repeat. */
  void noteEvictedFirst(Consumer<Scope> again) {
    evictedFirst.add(again);
  }

  /**
   * Returns what a subscriber gets. Spring's result serves once, and only where its look-ups hold,
   * so otherwise the call is made again.
   *
   * @param transaction the subscriber's reactive one, if any
   */
  Object resultFor(@Nullable Scope transaction, Object result) {
    if (!reads.isEmpty()
        && (subscribed.getAndSet(true) || (!call.isInItsScope() && Scopes.current().defers()))) {
      return unchecked(() -> interceptor.invoke(copy(untouched)));
    }
    subscribers = transaction;
    if (transaction == null) {
      return result;
    }
    if (transaction.defers()) {
      evictedFirst.forEach(again -> again.accept(transaction));
    }
    return !call.changesCaches()
            && reads.stream().anyMatch(read -> transaction.shadows(read.cache(), read.key()))
        ? proceedAfresh()
        : result;
  }

  /**
   * A cancellation, or a failure of this kind, may hide the commit of the method's own transaction.
   */
  void noteEnd(@Nullable Throwable failure) {

    if (subscribers == null && (failure == null || Ending.mayHideACommit(failure))) {
      call.giveUpInDoubt();
    }
  }

  /** Returns whether the method must wait for evictions that are to come before it. */
  boolean isHeldUp() {
    return !writes.areDone() && !KotlinDetector.isSuspendingFunction(call.getMethod());
  }

  /** Returns a result for which the method is called once those are done. */
  Object proceedLater() {
    Class<?> declared = call.getMethod().getReturnType();
    return declared == CompletableFuture.class
        ? writes.thenInContext().thenCompose(done -> (CompletableFuture<?>) proceedAfresh())
        : ReactiveResults.after(writes.thenInContext(), declared, this::proceedAfresh);
  }

  /** Calls the method past the caches, as often as need be. */
  Object proceedAfresh() {
    return unchecked(() -> call.proceedWith(copy(untouched)));
  }

  private interface Step {
    @Nullable Object run() throws Throwable;
  }

  private static Object unchecked(Step step) {
    try {
      return requireNonNull(step.run());
    } catch (Throwable e) {
      throw e instanceof RuntimeException unchecked ? unchecked : new CompletionException(e);
    }
  }

  /** Returns Spring's result as one that completes only after the call's writes. */
  Object afterWrites(Object result) {
    return result instanceof CompletableFuture<?> future
        ? writes.before(future)
        : ReactiveResults.of(result, call.getMethod().getReturnType(), this);
  }

  private static MethodInvocation copy(MethodInvocation invocation) {
    return invocation instanceof ProxyMethodInvocation proxied
        ? proxied.invocableClone()
        : invocation;
  }
}
