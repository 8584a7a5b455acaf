package org.pgjcache.spring.internal.method;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.framework.CacheEntry;
import org.pgjcache.spring.internal.transaction.CacheUse;
import org.pgjcache.spring.internal.transaction.CommitWatcher;
import org.pgjcache.spring.internal.transaction.Deferred;
import org.pgjcache.spring.internal.transaction.Scope;
import org.pgjcache.spring.internal.transaction.Scopes;
import org.springframework.aop.interceptor.ExposeInvocationInterceptor;

/** A call of a method with Spring's caching annotations, from the first look-up to the result. */
final class MethodCall implements Call, CommitWatcher, MethodInvocation {
  private record Read(CacheUse cache, CacheEntry key) {}

  private final MethodInvocation invocation;
  private final Thread thread = Thread.currentThread();
  private final @Nullable CommitWatcher outer = CommitWatcher.Current.get();
  private final Scope entered = Scopes.current();
  private volatile @Nullable Scope subscribers;
  private volatile long began;
  private @Nullable CachedMethod method;
  private boolean usesOurCaches;
  private @Nullable InnerCommits commits;
  private @Nullable List<Read> reads;
  private volatile @Nullable LateWrites late;

  MethodCall(MethodInvocation invocation) {
    this.invocation = invocation;
  }

  /** Returns the innermost call on this thread. */
  static @Nullable MethodCall current() {
    return CommitWatcher.Current.get() instanceof MethodCall call ? call : null;
  }

  void enter() {
    CommitWatcher.Current.set(this);
  }

  void leave() {
    CommitWatcher.Current.set(outer);
    if (commits != null) {
      commits.end();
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

  @Override
  public Scope scope() {
    Scope reactive = subscribers;
    return reactive != null ? reactive : entered;
  }

  @Override
  public long began() {
    return began;
  }

  @Override
  public void noteRead(CacheUse cache, CacheEntry key) {
    reads = reads != null ? reads : new ArrayList<>(1);
    reads.add(new Read(cache, key));
  }

  @Override
  public void write(MethodCache cache, @Nullable CacheEntry key, Consumer<Scope> write) {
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

  @Override
  public void run(MethodCache cache, Runnable step) {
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
        commits.beforeCommit(began);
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
