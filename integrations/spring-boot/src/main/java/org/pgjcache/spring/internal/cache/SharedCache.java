package org.pgjcache.spring.internal.cache;

import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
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
  private final CacheUse use;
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
    this.use =
        any.newUse(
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
    return any.get(key, UnaryOperator.identity(), loader, same -> true, Scopes.current(), use);
  }

  /** A put may follow on any thread, so it cannot be known for a load. */
  @Override
  public CompletableFuture<?> retrieve(Object key) {
    return any.async().get(any.toRead(key), Scopes.current(), use);
  }

  @Override
  public <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> loader) {
    return any.async().get(any.toRead(key), loader, same -> true, Scopes.current(), use);
  }

  @Override
  public void put(Object key, @Nullable Object value) {
    CacheEntry entry = entry(key, value);
    if (entry == null) {
      return;
    }
    Long missed = RecentMisses.take(this, entry);
    Scope scope = Scopes.current();
    if (!entry.hasValue() || (missed == null && scope instanceof Deferred)) {
      any.put(entry, any.toStored(value), System.nanoTime(), scope, use);
    } else if (missed == null) {
      whole.put(entry);
    } else {
      whole.tellWriter(entry, any.toStored(value));
      if (scope instanceof Deferred transaction) {
        transaction.fillOrEvict(use, entry, missed);
      } else {
        whole.fillOrEvict(List.of(entry), missed);
      }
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
    if (!(scope instanceof Deferred)) {
      return TypedCache.wrap(any.view.putIfAbsent(entry));
    }
    ValueWrapper present = any.get(entry, scope, use);
    if (present != null) {
      return present;
    }
    whole.tellWriter(entry, any.toStored(value));
    scope.fill(use, entry, missed != null ? missed : System.nanoTime());
    return null;
  }

  @Override
  public void evict(Object key) {
    CacheEntry id = any.toChange(key);
    if (id != null) {
      any.evict(id, Scopes.current(), use);
    }
  }

  @Override
  public boolean evictIfPresent(Object key) {
    CacheEntry id = any.toChange(key);
    return id != null && any.evictNow(id, Scopes.current(), use);
  }

  @Override
  public void clear() {
    any.clear(Scopes.current(), use);
  }

  @Override
  public boolean invalidate() {
    return any.clearNow(Scopes.current(), use);
  }

  private @Nullable ValueWrapper find(TypedCache reader, Object key) {
    CacheEntry id = reader.toRead(key);
    if (id == null) {
      return null;
    }
    ValueWrapper found =
        reader.get(id, Scopes.current(), reader.equals(any) ? use : reader.newUse(use.onFailure()));
    if (found == null) {
      RecentMisses.note(this, id, Scopes.horizon());
    } else {
      RecentMisses.take(this, id);
    }
    return found;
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
