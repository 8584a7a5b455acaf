package org.pgjcache.spring.internal.cache;

import static java.util.Objects.requireNonNull;

import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.framework.CacheEntry;
import org.pgjcache.internal.framework.FrameworkCache;
import org.pgjcache.spring.internal.transaction.Background;
import org.pgjcache.spring.internal.transaction.CacheUse;
import org.pgjcache.spring.internal.transaction.Detours;
import org.pgjcache.spring.internal.transaction.Immediate;
import org.pgjcache.spring.internal.transaction.Scope;
import org.pgjcache.spring.internal.transaction.Scopes;
import org.springframework.cache.Cache.ValueWrapper;

/**
 * Reads that never make their caller wait. A local copy answers at once, and everything else goes
 * on in the background. A thread in a transaction is one that may wait, and keeps its work.
 */
public final class AsyncReads {
  /** A load under a claim occupies a thread. Beyond this many, loads go without a claim. */
  private static final Semaphore CLAIMED_LOADS = new Semaphore(256);

  private final TypedCache cache;
  private final Map<CacheEntry, CompletableFuture<?>> loading = new ConcurrentHashMap<>();

  AsyncReads(TypedCache cache) {
    this.cache = cache;
  }

  /** Completes with the value in a wrapper, or with null. */
  public CompletableFuture<@Nullable ValueWrapper> get(
      @Nullable CacheEntry key, Scope scope, CacheUse use) {
    if (key == null || scope != Immediate.NO_TRANSACTION) {
      return CompletableFuture.completedFuture(key == null ? null : cache.get(key, scope, use));
    }
    Object near = cache.view.peek(key, null);
    return near != null
        ? CompletableFuture.completedFuture(TypedCache.wrap(near))
        : background().lookUp(() -> cache.get(key, scope, use));
  }

  /** Completes with the value, which one caller loads if need be. */
  @SuppressWarnings("unchecked")
  public <T> CompletableFuture<T> get(
      @Nullable CacheEntry id,
      Supplier<CompletableFuture<T>> loader,
      Predicate<CacheEntry> loads,
      Scope scope,
      CacheUse use) {
    if (id == null) {
      return loader.get();
    }
    Supplier<CompletableFuture<?>> load = loader::get;
    FrameworkCache.Reload reload = cache.reload(id, () -> load.get().join(), loads, scope);
    boolean mayWait = scope != Immediate.NO_TRANSACTION;
    Object found =
        mayWait
            ? scope.read(use, id, () -> cache.view.get(id, reload))
            : cache.view.peek(id, reload);
    CompletableFuture<?> value =
        found != null
            ? completed(found)
            : cache.view.isLoadingHere(id)
                ? load.get()
                : mayWait
                    ? loadAlone(id, load, scope, use)
                    : lookUp(id, reload)
                        .thenCompose(
                            stored -> stored != null ? completed(stored) : loadOnce(id, load, use));
    return (CompletableFuture<T>) value;
  }

  private CompletableFuture<@Nullable Object> lookUp(CacheEntry key, FrameworkCache.Reload reload) {
    return background().lookUp(() -> cache.view.get(key, reload));
  }

  /**
   * Others on this node wait for the first, and then read: its result may be older than they are.
   */
  private CompletableFuture<@Nullable Object> loadOnce(
      CacheEntry key, Supplier<CompletableFuture<?>> load, CacheUse use) {
    var own = new CompletableFuture<@Nullable Object>();
    CompletableFuture<?> first = loading.putIfAbsent(key, own);
    if (first != null) {
      return background()
          .resume(ended(first))
          .thenCompose(done -> background().step(() -> cache.view.get(key)))
          .thenCompose(
              stored ->
                  stored != null
                      ? completed(stored)
                      : loadAlone(key, load, Immediate.NO_TRANSACTION, use));
    }
    // The caller may cancel what it is given, which must not keep the others waiting.
    CompletableFuture<@Nullable Object> result =
        CompletableFuture.completedFuture(key).thenCompose(same -> leading(key, load, use));
    var unused =
        ended(result)
            .thenRun(
                () -> {
                  loading.remove(key, own);
                  own.complete(null);
                });
    return result.copy();
  }

  private CompletableFuture<@Nullable Object> leading(
      CacheEntry key, Supplier<CompletableFuture<?>> load, CacheUse use) {
    if (!CLAIMED_LOADS.tryAcquire()) {
      return loadAlone(key, load, Immediate.NO_TRANSACTION, use);
    }
    var started = new AtomicReference<CompletableFuture<?>>();
    long began = System.nanoTime();
    return background()
        .call(
            () ->
                cache.loadOnce(
                    key,
                    () -> {
                      started.set(load.get());
                      return awaitBriefly(requireNonNull(started.get()));
                    },
                    use))
        .whenComplete((value, failure) -> CLAIMED_LOADS.release())
        .exceptionallyCompose(
            failure ->
                failure.getCause() instanceof Overdue
                    ? thenFill(
                        requireNonNull(started.get()), key, began, Immediate.NO_TRANSACTION, use)
                    : CompletableFuture.failedFuture(failure));
  }

  /**
   * Nobody waits for a key any longer, so a result that never comes gives up its claim and thread.
   */
  private @Nullable Object awaitBriefly(CompletableFuture<?> result) {
    if (!ended(result).join()) {
      throw new Overdue();
    }
    return result.join();
  }

  private CompletableFuture<Boolean> ended(CompletableFuture<?> load) {
    return load.handle((value, failure) -> true)
        .completeOnTimeout(false, cache.view.lockTimeout().toMillis(), TimeUnit.MILLISECONDS);
  }

  private static final class Overdue extends RuntimeException {
    private static final long serialVersionUID = 1;
  }

  private CompletableFuture<@Nullable Object> loadAlone(
      CacheEntry key, Supplier<CompletableFuture<?>> load, Scope scope, CacheUse use) {
    long began = Scopes.horizon();
    var detours = new Detours();
    CompletableFuture<?> result = load.get();
    return TypedCache.mayKeep(detours, key, scope, use)
        ? thenFill(result, key, began, scope, use)
        : result.thenApply(value -> value);
  }

  private CompletableFuture<@Nullable Object> thenFill(
      CompletableFuture<?> result, CacheEntry key, long began, Scope scope, CacheUse use) {
    return result.thenCompose(
        value -> {
          Supplier<@Nullable Object> fill =
              () -> {
                cache.fill(key, value, began, scope, use);
                return value;
              };
          return scope.defers()
              ? CompletableFuture.completedFuture(fill.get())
              : background().step(fill);
        });
  }

  private static CompletableFuture<@Nullable Object> completed(Object stored) {
    return CompletableFuture.completedFuture(TypedCache.fromStored(stored));
  }

  private Background background() {
    return cache.shared().background();
  }
}
