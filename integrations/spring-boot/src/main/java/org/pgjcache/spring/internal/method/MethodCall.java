package org.pgjcache.spring.internal.method;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.framework.CacheEntry;
import org.pgjcache.spring.internal.transaction.CacheUse;
import org.pgjcache.spring.internal.transaction.CommitWatcher;
import org.pgjcache.spring.internal.transaction.Deferred;
import org.pgjcache.spring.internal.transaction.Scope;
import org.pgjcache.spring.internal.transaction.Scopes;
import org.springframework.aop.interceptor.ExposeInvocationInterceptor;
import org.springframework.cache.interceptor.CacheErrorHandler;

/** A call of a method with caching annotations, from the first look-up to the result. */
final class MethodCall implements CommitWatcher, MethodInvocation {
  private record Read(CacheUse cache, CacheEntry key) {}

  private final MethodInvocation invocation;
  private final Supplier<CacheErrorHandler> errorHandler;
  private final Thread thread = Thread.currentThread();
  private final @Nullable CommitWatcher outer = CommitWatcher.Current.get();
  private final Scope entered = Scopes.current();
  private volatile @Nullable Scope subscribers;
  private volatile long began;
  private volatile boolean proceeded;
  private @Nullable CachedMethod method;
  private boolean usesOurCaches;
  private @Nullable InnerCommits commits;
  private @Nullable List<Read> reads;
  private volatile @Nullable LateWrites late;

  MethodCall(MethodInvocation invocation, Supplier<CacheErrorHandler> errorHandler) {
    this.invocation = invocation;
    this.errorHandler = errorHandler;
  }

  CacheErrorHandler errorHandler() {
    return errorHandler.get();
  }

  /** Returns the innermost call on this thread. */
  static @Nullable MethodCall current() {
    return CommitWatcher.Current.get() instanceof MethodCall call ? call : null;
  }

  /** Has an interceptor carry the call out. */
  @Nullable Object through(MethodInterceptor interceptor) throws Throwable {
    CommitWatcher.Current.set(this);
    try {
      return interceptor.invoke(this);
    } finally {
      CommitWatcher.Current.set(outer);
      if (commits != null) {
        commits.end();
      }
    }
  }

  CachedMethod method() {
    if (method == null) {
      method = new CachedMethod(getMethod(), requireNonNull(getThis()).getClass());
    }
    return method;
  }

  void noteOurCache() {
    usesOurCaches = true;
  }

  boolean usesOurCaches() {
    return usesOurCaches;
  }

  void expect(InnerCommits.Expected write) {
    commits = commits != null ? commits : new InnerCommits();
    commits.expect(write);
  }

  /** Has writes from now on run in the background, for the result to wait for. */
  LateWrites writeInBackground() {
    var writes = new LateWrites();
    late = writes;
    return writes;
  }

  /**
   * Notes the reactive transaction, if any, of a subscriber to the result. Returns whether that has
   * changed a key which was looked up before the subscriber was known.
   */
  boolean subscribedIn(@Nullable Scope transaction) {
    subscribers = transaction;
    return transaction != null
        && commits == null
        && reads != null
        && reads.stream().anyMatch(read -> transaction.shadows(read.cache(), read.key()));
  }

  Scope scope() {
    Scope reactive = subscribers;
    return reactive != null ? reactive : entered;
  }

  /** Returns the moment since which the result was worked out. */
  long began() {
    return proceeded ? began : Scopes.horizon();
  }

  /** Notes that a key was looked up before the result had a subscriber. */
  void noteRead(CacheUse cache, CacheEntry key) {
    reads = reads != null ? reads : new ArrayList<>(1);
    reads.add(new Read(cache, key));
  }

  /** Does a write to one key, or to all if there is none, when and where it belongs. */
  void write(MethodCache cache, @Nullable CacheEntry key, Consumer<Scope> write) {
    Scope scope = scope();
    Deferred locked =
        commits != null && Thread.currentThread().equals(thread) ? commits.locked() : null;
    if (locked == null) {
      run(cache, () -> write.accept(scope));
    } else if (scope instanceof Deferred) {
      // The inner transaction stays committed, whatever becomes of the outer.
      if (key != null) {
        locked.evict(cache.target, key);
      } else {
        locked.clear(cache.target);
      }
      write.accept(scope);
    } else {
      write.accept(locked);
    }
  }

  /** Runs a fill, or a write that takes effect at once. */
  void run(MethodCache cache, Runnable step) {
    LateWrites writes = late;
    // A thread in a transaction may wait, and its commit must find the change.
    if (writes == null || scope().defers()) {
      step.run();
    } else {
      writes.add(cache, step);
    }
  }

  @Override
  public void beforeCommit(Scope transaction) {
    if (!transaction.equals(entered)) {
      if (commits != null) {
        commits.beforeCommit(began());
      }
      if (outer != null) {
        outer.beforeCommit(transaction);
      }
    }
  }

  @Override
  public boolean holdsLocks() {
    return (commits != null && commits.locked() != null) || (outer != null && outer.holdsLocks());
  }

  @Override
  public void outcomeUnknown() {
    try {
      if (commits != null) {
        commits.outcomeUnknown();
      }
    } finally {
      if (outer != null) {
        outer.outcomeUnknown();
      }
    }
  }

  /** Aspects further in look for the invocation on their thread, which may be one of ours. */
  @Override
  public @Nullable Object proceed() throws Throwable {
    began = Scopes.horizon();
    proceeded = true;
    return Thread.currentThread().equals(thread)
        ? invocation.proceed()
        : ExposeInvocationInterceptor.INSTANCE.invoke(invocation);
  }

  @Override
  public Method getMethod() {
    return invocation.getMethod();
  }

  @Override
  public @Nullable Object[] getArguments() {
    return invocation.getArguments();
  }

  @Override
  public @Nullable Object getThis() {
    return invocation.getThis();
  }

  @Override
  public AccessibleObject getStaticPart() {
    return invocation.getStaticPart();
  }
}
