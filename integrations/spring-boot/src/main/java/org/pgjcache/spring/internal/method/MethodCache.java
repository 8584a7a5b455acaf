package org.pgjcache.spring.internal.method;

import static java.util.Objects.requireNonNullElse;

import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.framework.CacheEntry;
import org.pgjcache.spring.internal.cache.TypedCache;
import org.pgjcache.spring.internal.tag.TagExpressions;
import org.pgjcache.spring.internal.transaction.CacheUse;
import org.pgjcache.spring.internal.transaction.Scope;
import org.springframework.cache.Cache;

/**
 * A cache as one annotation on one call sees it. So it knows the result's type, when the work
 * began, and whether a put is a load.
 */
final class MethodCache implements Cache {
  /** What the annotation is for. */
  enum Role {
    LOAD,
    PUT,
    EVICT
  }

  final TypedCache cache;
  final CacheUse use;
  final Supplier<Forecast> forecast;
  private final MethodCall call;
  private final Role role;
  private @Nullable Object lastKey;
  private @Nullable CacheEntry lastId;

  MethodCache(TypedCache cache, MethodCall call, Role role, Supplier<Forecast> forecast) {
    this.forecast = forecast;
    this.cache = cache;
    this.call = call;
    this.role = role;
    this.use = cache.newUse(this::reportLate);
  }

  @Override
  public String getName() {
    return cache.shared().getName();
  }

  @Override
  public Object getNativeCache() {
    return cache.shared().getNativeCache();
  }

  @Override
  public @Nullable ValueWrapper get(Object key) {
    CacheEntry id = toRead(key);
    return id == null ? null : cache.get(id, call.scope(), use);
  }

  @Override
  public <T> @Nullable T get(Object key, @Nullable Class<T> type) {
    return cache.shared().get(key, type);
  }

  @Override
  public <T> @Nullable T get(Object key, Callable<T> loader) {
    return cache.get(key, this::taggedForLoad, loader, this::isStillFor, call.scope(), use);
  }

  @Override
  public CompletableFuture<?> retrieve(Object key) {
    CacheEntry id = toRetrieve(key);
    AsyncCall async = call.async();
    Supplier<CompletableFuture<@Nullable ValueWrapper>> lookUp =
        () -> cache.async().get(id, call.scope(), use);
    return async != null && async.isHeldUp()
        ? async.writes.thenInContext().thenCompose(evicted -> lookUp.get())
        : lookUp.get();
  }

  @Override
  public <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> loader) {
    CacheEntry id = toRetrieve(key);
    return cache
        .async()
        .get(id == null ? null : taggedForLoad(id), loader, this::isStillFor, call.scope(), use);
  }

  @Override
  public void put(Object key, @Nullable Object value) {
    CacheEntry id = role == Role.LOAD ? toRead(key) : toChange(key);
    if (id == null) {
      return;
    }
    CacheEntry entry = call.rolledBack() ? id : cache.with(tagged(id, value), value);
    long began = call.began();
    if (role != Role.LOAD) {
      Object stored = cache.toStored(value);
      call.write(this, id, scope -> cache.put(entry, stored, began, scope, use));
    } else if (entry.hasValue() && !(call.suspended() && call.scope().shadows(use, id))) {
      Scope scope = call.scope();
      call.run(this, () -> scope.fill(use, entry, began));
    }
  }

  @Override
  public void evict(Object key) {
    CacheEntry id = toChange(key);
    if (id != null) {
      call.write(this, id, scope -> cache.evict(id, scope, use));
    }
  }

  /** Spring has no use for the answer, which an asynchronous call could not wait for. */
  @Override
  public boolean evictIfPresent(Object key) {
    CacheEntry id = toChange(key);
    if (id != null) {
      evictFirst(scope -> cache.evictNow(id, scope, use), later -> later.evict(use, id));
    }
    return false;
  }

  @Override
  public void clear() {
    call.write(this, null, scope -> cache.clear(scope, use));
  }

  @Override
  public boolean invalidate() {
    evictFirst(scope -> cache.clearNow(scope, use), later -> later.clear(use));
    return false;
  }

  private CacheEntry tagged(CacheEntry key, @Nullable Object result) {
    TagExpressions tags = call.method().tags();
    return tags == null
        ? key
        : use.view()
            .tagged(
                key,
                () ->
                    Stream.concat(
                            call.argumentTags(tags).stream(), tags.after(call, result).stream())
                        .toList());
  }

  private CacheEntry taggedForLoad(CacheEntry key) {
    TagExpressions tags = call.method().tags();
    if (tags != null && tags.needsResult()) {
      throw new IllegalStateException(
          "@CacheTags on " + call.method() + " cannot use #result together with sync = true");
    }
    return tagged(key, null);
  }

  private void evictFirst(Consumer<Scope> now, Consumer<Scope> again) {
    Scope scope = call.scope();
    AsyncCall async = call.async();
    if (async != null) {
      async.noteEvictedFirst(again);
    }
    call.run(this, () -> now.accept(scope));
  }

  private @Nullable CacheEntry toRetrieve(Object key) {
    CacheEntry id = toRead(key);
    AsyncCall async = call.async();
    if (id != null && async != null) {
      async.noteRead(use, id);
    }
    return id;
  }

  /** A reload outlives the call, and the caller may have used its arguments again. */
  private boolean isStillFor(CacheEntry key) {
    return forecast.get() instanceof Forecast.OneKey now && key.equals(cache.toRead(now.key()));
  }

  /** Spring is no longer there to tell the error handler of a write that fails later. */
  private void reportLate(RuntimeException failure) {
    Object key = requireNonNullElse(lastKey, call.method());
    if (role != Role.EVICT) {
      call.errorHandler().handleCachePutError(failure, this, key, null);
    } else if (forecast.get() == Forecast.Other.ALL_KEYS) {
      call.errorHandler().handleCacheClearError(failure, this);
    } else {
      call.errorHandler().handleCacheEvictError(failure, this, key);
    }
  }

  /** The put after a miss is for the key as it was then, whatever the method has done to it. */
  @SuppressWarnings("ReferenceEquality")
  private @Nullable CacheEntry toRead(Object key) {
    if (key != lastKey) {
      lastId = cache.toRead(key);
      lastKey = key;
    }
    return lastId;
  }

  private @Nullable CacheEntry toChange(Object key) {
    lastId = cache.toChange(key);
    lastKey = key;
    return lastId;
  }
}
