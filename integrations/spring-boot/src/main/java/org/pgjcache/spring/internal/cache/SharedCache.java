package org.pgjcache.spring.internal.cache;

import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.function.Supplier;
import javax.cache.Cache;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.framework.CacheEntry;
import org.pgjcache.internal.framework.FrameworkCache;
import org.pgjcache.spring.internal.transaction.Background;
import org.pgjcache.spring.internal.transaction.CacheUse;
import org.pgjcache.spring.internal.transaction.CommitWatcher;
import org.pgjcache.spring.internal.transaction.Deferred;
import org.pgjcache.spring.internal.transaction.Scope;
import org.pgjcache.spring.internal.transaction.Scopes;
import org.springframework.cache.jcache.JCacheCache;
import org.springframework.core.ResolvableType;

/**
 * A cache as code that calls it directly sees it. Writes join the thread's transaction, and a put
 * that follows this thread's miss of the same key is a load.
 */
public final class SharedCache extends JCacheCache {
  private final FrameworkCache whole;
  private final Supplier<Background> background;
  private final TypedCache any;
  private final CacheUse target;
  private final Map<Object, TypedCache> views = new ConcurrentHashMap<>();

  private SharedCache(
      Cache<Object, Object> cache,
      FrameworkCache whole,
      boolean allowsNulls,
      Supplier<Background> background) {
    super(cache, allowsNulls);
    this.whole = whole;
    this.background = background;
    this.any = new TypedCache(this, whole, ResolvableType.forClass(Object.class), "A caller");
    this.target =
        any.target(
            failure -> {
              throw failure;
            });
  }

  /** Returns null unless pgjcache is behind Spring's plain adapter. */
  public static @Nullable SharedCache replacing(
      JCacheCache plain, Supplier<Background> background) {
    FrameworkCache whole = FrameworkCache.of(plain.getNativeCache());
    return whole == null
        ? null
        : new SharedCache(plain.getNativeCache(), whole, plain.isAllowNullValues(), background);
  }

  /**
   * Returns the cache for one reader.
   *
   * @param reader what identifies it, and names it in a warning
   * @param type gives the type of value that it expects
   */
  public <R> TypedCache viewFor(R reader, Function<R, ResolvableType> type) {
    TypedCache known = views.get(reader);
    return known != null
        ? known
        : views.computeIfAbsent(
            reader, same -> new TypedCache(this, whole, type.apply(reader), reader.toString()));
  }

  public Background background() {
    return background.get();
  }

  @Override
  protected @Nullable Object lookup(Object key) {
    ValueWrapper found = find(any, key);
    return found == null ? null : toStoreValue(found.get());
  }

  /** Spring has this throw for a value of another type, so the type is used only to decode. */
  @Override
  public <T> @Nullable T get(Object key, @Nullable Class<T> type) {
    if (type == null || whole.takesAnyClass()) {
      return super.get(key, type);
    }
    ValueWrapper found = find(viewFor(type, ResolvableType::forClass), key);
    return found == null ? null : type.cast(found.get());
  }

  @Override
  public <T> @Nullable T get(Object key, Callable<T> loader) {
    return any.get(key, loader, Scopes.current(), target);
  }

  /** A put may follow on any thread, so it cannot be known for a load. */
  @Override
  public CompletableFuture<?> retrieve(Object key) {
    return any.async().get(any.toRead(key), Scopes.current(), target);
  }

  @Override
  public <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> loader) {
    return any.async().get(any.toRead(key), loader, Scopes.current(), target);
  }

  @Override
  public void put(Object key, @Nullable Object value) {
    CacheEntry entry = entry(key, value);
    if (entry == null) {
      return;
    }
    Long missed = RecentMisses.take(this, entry);
    Scope scope = Scopes.current();
    if (!entry.hasValue()) {
      scope.evict(target, entry);
    } else if (scope instanceof Deferred transaction) {
      if (missed == null) {
        transaction.put(target, entry, System.nanoTime());
      } else {
        transaction.fillOrEvict(target, entry, missed);
      }
    } else if (missed != null) {
      whole.fillOrEvict(List.of(entry), missed);
    } else {
      whole.put(entry);
    }
  }

  /** In a transaction this is not atomic, as nothing is stored before the commit. */
  @Override
  public @Nullable ValueWrapper putIfAbsent(Object key, @Nullable Object value) {
    CacheEntry entry = entry(key, value);
    if (entry == null || !entry.hasValue()) {
      return get(key);
    }
    Long missed = RecentMisses.take(this, entry);
    Scope scope = Scopes.current();
    if (scope instanceof Deferred) {
      ValueWrapper present = any.get(entry, scope, target);
      if (present == null) {
        scope.fill(target, entry, missed != null ? missed : System.nanoTime());
      }
      return present;
    }
    return missed != null && whole.wasEvictedSince(entry, missed)
        ? any.get(entry, scope, target)
        : TypedCache.wrap(any.view.putIfAbsent(entry));
  }

  @Override
  public void evict(Object key) {
    CacheEntry id = toEvict(key);
    if (id != null) {
      Scopes.current().evict(target, id);
    }
  }

  @Override
  public boolean evictIfPresent(Object key) {
    CacheEntry id = toEvict(key);
    return id != null && evictNow(id, Scopes.current(), target);
  }

  @Override
  public void clear() {
    Scopes.current().clear(target);
  }

  @Override
  public boolean invalidate() {
    return clearNow(Scopes.current(), target);
  }

  /** Evicts at once. A transaction does so again as it commits, since a load may come between. */
  public boolean evictNow(CacheEntry key, Scope scope, CacheUse cache) {
    boolean existed = whole.evict(key);
    if (scope instanceof Deferred) {
      scope.evict(cache, key);
    }
    return existed;
  }

  /** Does the same for every key. */
  public boolean clearNow(Scope scope, CacheUse cache) {
    boolean existed = whole.clear();
    if (scope instanceof Deferred) {
      scope.clear(cache);
    }
    return existed;
  }

  private @Nullable ValueWrapper find(TypedCache reader, Object key) {
    CacheEntry id = reader.toRead(key);
    if (id == null) {
      return null;
    }
    ValueWrapper found =
        reader.get(
            id, Scopes.current(), reader.equals(any) ? target : reader.target(target.onFailure()));
    if (found == null) {
      RecentMisses.note(this, id, Scopes.horizon());
    } else {
      RecentMisses.take(this, id);
    }
    return found;
  }

  private @Nullable CacheEntry toEvict(Object key) {
    CacheEntry id = any.toChange(key);
    if (id != null) {
      RecentMisses.take(this, id);
    }
    return id;
  }

  /**
   * What cannot be stored is an error, unless an annotated method may be the caller, as it is where
   * the application has wrapped this cache.
   */
  private @Nullable CacheEntry entry(Object key, @Nullable Object value) {
    if (CommitWatcher.Current.get() == null) {
      return whole.entry(whole.entry(key), any.toStored(value));
    }
    CacheEntry id = any.toChange(key);
    return id == null ? null : any.with(id, value);
  }
}
