package org.pgjcache.spring.internal.method;

import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Method;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.framework.CacheEntry;
import org.pgjcache.spring.internal.tag.TagExpressions;
import org.pgjcache.spring.internal.transaction.CommitWatcher;
import org.pgjcache.spring.internal.transaction.Deferred;
import org.pgjcache.spring.internal.transaction.Detours;
import org.pgjcache.spring.internal.transaction.Ending;
import org.pgjcache.spring.internal.transaction.Immediate;
import org.pgjcache.spring.internal.transaction.Scope;
import org.pgjcache.spring.internal.transaction.Scopes;
import org.springframework.aop.interceptor.ExposeInvocationInterceptor;
import org.springframework.cache.interceptor.CacheErrorHandler;

/** A call of a method with caching annotations, from the first look-up to the result. */
final class MethodCall implements CommitWatcher, MethodInvocation {

  private final MethodInvocation invocation;
  private final Supplier<CacheErrorHandler> errorHandler;
  private final Thread thread = Thread.currentThread();
  private final @Nullable CommitWatcher outer = CommitWatcher.Current.get();
  private final Scope entered = Scopes.current();

  private volatile long began;
  private volatile @Nullable Detours detours;
  private volatile boolean rolledBack;
  private volatile boolean suspended;

  private final CachedMethod method;
  private boolean usesOurCaches;
  private volatile boolean loads;
  private volatile @Nullable List<String> tagsAtMiss;
  private @Nullable InnerCommits commits;

  private @Nullable AsyncCall async;

  MethodCall(
      MethodInvocation invocation, CachedMethod method, Supplier<CacheErrorHandler> errorHandler) {
    this.method = method;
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

    return method;
  }

  void noteOurCache() {
    usesOurCaches = true;
  }

  boolean usesOurCaches() {
    return usesOurCaches;
  }

  void expectLoad() {
    loads = true;
  }

  /**
   * Returns the tags that need no result. Like the key, a load's are those from before the method
   * ran.
   */
  List<String> argumentTags(TagExpressions tags) {
    List<String> known = tagsAtMiss;
    return known != null ? known : tags.before(this);
  }

  void expect(MethodCache write) {
    commits = commits != null ? commits : new InnerCommits();
    commits.expect(write);
  }

  boolean changesCaches() {
    return commits != null;
  }

  /** Has the call's writes run in the background from now on. */
  AsyncCall goAsync(MethodInterceptor interceptor) {
    async = new AsyncCall(this, invocation, interceptor);
    return async;
  }

  @Nullable AsyncCall async() {
    return async;
  }

  Scope scope() {
    Scope reactive = async == null ? null : async.subscribersScope();
    return reactive != null ? reactive : entered;
  }

  /** Returns the moment since which the result was worked out. */
  long began() {
    return detours != null ? began : Scopes.horizon();
  }

  /** Returns whether the method rolled a transaction back, whose data its result may hold. */
  boolean rolledBack() {
    Detours watch = detours;
    return rolledBack || (watch != null && watch.rolledBackReactively());
  }

  /** Returns whether the method stepped outside the transaction that it was called in. */
  boolean suspended() {
    return suspended;
  }

  /** Does a write to one key, or to all if there is none, when and where it belongs. */
  void write(MethodCache cache, @Nullable CacheEntry key, Consumer<Scope> write) {
    Scope scope = scope();
    Deferred locked =
        commits != null && Thread.currentThread().equals(thread) ? commits.locked() : null;
    if (scope instanceof Deferred && (locked != null || suspended)) {
      // What the method did outside the transaction stays, whatever becomes of that.
      Scope outside = locked != null ? locked : Immediate.NO_TRANSACTION;
      if (key != null) {
        outside.evict(cache.use, key);
      } else {
        outside.clear(cache.use);
      }
      write.accept(scope);
    } else if (locked != null) {
      write.accept(locked);
    } else {
      run(cache, () -> write.accept(scope));
    }
  }

  /** Locks what the method would have changed, until the locks lapse, and does not wait. */
  void giveUpInDoubt() {
    if (commits != null && async != null) {
      commits.abandonInBackground(began(), async.writes);
    }
  }

  /**
   * Returns whether this thread is in the transaction, or the lack of one, that the call began in.
   */
  boolean isInItsScope() {
    return Scopes.current().equals(entered);
  }

  /** Runs a fill, or a write that takes effect at once. */
  void run(MethodCache cache, Runnable step) {
    // A thread in a transaction may wait, and its commit must find the change.
    if (async == null || scope().defers()) {
      step.run();
    } else {
      async.writes.add(cache, step);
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
  public void resultLost(Ending ending) {
    try {
      if (commits != null) {
        commits.resultLost(ending);
      }
    } finally {
      if (outer != null) {
        outer.resultLost(ending);
      }
    }
  }

  @Override
  public @Nullable Object proceed() throws Throwable {
    return async != null && async.isHeldUp() ? async.proceedLater() : proceedWith(invocation);
  }

  /** Aspects further in look for the invocation on their thread, which may be one of ours. */
  @Nullable Object proceedWith(MethodInvocation rest) throws Throwable {
    TagExpressions tags = method.tags();
    if (loads && tags != null) {
      tagsAtMiss = argumentTags(tags);
    }
    began = Scopes.horizon();
    var watch = new Detours();
    detours = watch;
    try {
      return Thread.currentThread().equals(thread) && rest.equals(invocation)
          ? rest.proceed()
          : ExposeInvocationInterceptor.INSTANCE.invoke(rest);
    } finally {
      rolledBack = watch.rolledBack();
      suspended = watch.suspended();
    }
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
