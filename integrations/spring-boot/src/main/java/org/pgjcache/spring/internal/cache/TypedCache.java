package org.pgjcache.spring.internal.cache;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.framework.CacheEntry;
import org.pgjcache.internal.framework.FrameworkCache;
import org.pgjcache.spring.internal.transaction.CacheUse;
import org.pgjcache.spring.internal.transaction.Deferred;
import org.pgjcache.spring.internal.transaction.Detours;
import org.pgjcache.spring.internal.transaction.Immediate;
import org.pgjcache.spring.internal.transaction.Scope;
import org.pgjcache.spring.internal.transaction.Scopes;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.cache.Cache.ValueRetrievalException;
import org.springframework.cache.Cache.ValueWrapper;
import org.springframework.cache.support.NullValue;
import org.springframework.cache.support.SimpleValueWrapper;
import org.springframework.core.ResolvableType;

/** One cache as readers of one type use it, in Spring's terms: nulls are values too. */
public final class TypedCache {
  private static final Logger LOG = LoggerFactory.getLogger(TypedCache.class);

  final FrameworkCache view;
  private final SharedCache cache;
  private final AsyncReads async = new AsyncReads(this);
  private final String user;
  private final Object storedNull;
  private final AtomicBoolean warned = new AtomicBoolean();

  /** The user is named in the warning about what cannot be stored. */
  TypedCache(SharedCache cache, FrameworkCache whole, ResolvableType type, String user) {
    Predicate<Object> fits = ValueType.test(type);
    boolean nullable = cache.isAllowNullValues() && !type.toClass().isPrimitive();
    this.cache = cache;
    this.user = user;
    this.view =
        whole.expecting(
            ValueType.resolved(type), value -> isNull(value) ? nullable : fits.test(value));
    // Spring's own stand-in is what listeners and nodes of release 0.1.0 can read.
    this.storedNull = whole.takesAnyClass() ? NullValue.INSTANCE : FrameworkCache.NOTHING;
  }

  public SharedCache shared() {
    return cache;
  }

  public AsyncReads async() {
    return async;
  }

  public CacheUse newUse(Consumer<RuntimeException> onFailure) {
    return new CacheUse(cache.getNativeCache(), view, onFailure);
  }

  /** Returns null for a key that cannot be looked up. */
  public @Nullable CacheEntry toRead(Object key) {
    try {
      return view.entry(requireNonNull(key, "key"));
    } catch (RuntimeException e) {
      if (key == null || cache.getNativeCache().isClosed()) {
        throw e;
      }
      warn(e);
      return null;
    }
  }

  /** Returns null for a key that no entry can have. */
  public @Nullable CacheEntry toChange(Object key) {
    try {
      return view.entry(key);
    } catch (CacheException | ClassCastException e) {
      warn(e);
      return null;
    }
  }

  /** Returns the entry for a value, or one with no value if it cannot be stored. */
  public CacheEntry with(CacheEntry key, @Nullable Object value) {
    Object stored = toStored(value);
    try {
      return view.entry(key, stored);
    } catch (RuntimeException e) {
      warn(e);
      return key.withoutValue();
    }
  }

  public @Nullable ValueWrapper get(CacheEntry key, Scope scope, CacheUse use) {
    return wrap(
        scope.read(
            use,
            key,
            () -> scope == Immediate.NO_TRANSACTION ? view.get(key) : view.getInTransaction(key)));
  }

  /** Keeps what a load found, if it can be stored. */
  public void fill(CacheEntry key, @Nullable Object value, long began, Scope scope, CacheUse use) {
    CacheEntry entry = with(key, value);
    if (entry.hasValue()) {
      scope.fill(use, entry, began);
    }
  }

  /** Carries out the application's put. An entry with no value evicts the one before it. */
  public void put(CacheEntry entry, Object stored, long began, Scope scope, CacheUse use) {
    beforeWrite(entry, stored);
    if (entry.hasValue()) {
      scope.put(use, entry, began);
    } else {
      scope.evict(use, entry);
    }
  }

  public void evict(CacheEntry key, Scope scope, CacheUse use) {
    beforeWrite(key, null);
    scope.evict(use, key);
  }

  /** Evicts at once. A transaction does so again as it commits, since a load may come between. */
  public boolean evictNow(CacheEntry key, Scope scope, CacheUse use) {
    beforeWrite(key, null);
    boolean existed = view.evict(key);
    if (scope instanceof Deferred) {
      scope.evict(use, key);
    }
    return existed;
  }

  public void clear(Scope scope, CacheUse use) {
    beforeClear();
    scope.clear(use);
  }

  /** Does what {@link #evictNow} does, for every key. */
  public boolean clearNow(Scope scope, CacheUse use) {
    boolean written = beforeClear();
    boolean existed = view.clear();
    if (scope instanceof Deferred) {
      scope.clear(use);
    }
    return written || existed;
  }

  /** The cache writer hears at once, so that it can join the transaction and fail the call. */
  private void beforeWrite(CacheEntry key, @Nullable Object stored) {
    RecentMisses.take(cache, key);
    view.tellWriter(key, stored);
  }

  private boolean beforeClear() {
    RecentMisses.forgetAll(cache);
    return view.tellWriterOfClear();
  }

  /**
   * Returns the value, and loads it if need be. Outside a transaction one caller in the cluster
   * does. Inside one, others could not use the value yet, and must not wait for the commit.
   *
   * @param tagging gives the key the tags of a value that is loaded
   * @param loads tells whether the loader still gives this key's value
   */
  @SuppressWarnings("unchecked")
  public <T> @Nullable T get(
      Object key,
      UnaryOperator<CacheEntry> tagging,
      Callable<T> loader,
      Predicate<CacheEntry> loads,
      Scope scope,
      CacheUse use) {
    Supplier<@Nullable Object> load =
        () -> {
          try {
            return loader.call();
          } catch (Exception e) {
            throw new ValueRetrievalException(key, loader, e);
          }
        };
    CacheEntry id = toRead(key);
    if (id == null) {
      return (T) load.get();
    }
    Object found = scope.read(use, id, () -> view.get(id, reload(id, load, loads, scope)));
    if (found != null) {
      return (T) fromStored(found);
    }
    return (T)
        (scope == Immediate.NO_TRANSACTION
            ? loadOnce(tagging.apply(id), load, use)
            : loadAlone(tagging.apply(id), load, scope, use));
  }

  /**
   * Loads a key under a claim. If that cannot be had, or the value not stored, it still returns.
   */
  @Nullable Object loadOnce(CacheEntry key, Supplier<@Nullable Object> load, CacheUse use) {
    if (!isStorable(key) || view.isLoadingHere(key)) {
      return load.get();
    }
    long missed = System.nanoTime();
    long horizon = Scopes.horizon();
    var loaded = new ArrayList<@Nullable Object>(1);
    Object value;
    try {
      value =
          view.load(
              key,
              () -> {
                boolean mayBeOld = horizon - missed < 0 && view.wasChangedSince(key, horizon);
                var detours = new Detours();
                loaded.add(load.get());
                return mayBeOld || detours.rolledBack() ? null : toStored(loaded.get(0));
              });
    } catch (RuntimeException e) {
      if (loaded.isEmpty()) {
        throw e;
      }
      // Spring would take this for a failed read, and run the method again.
      if (with(key, loaded.get(0)).hasValue()) {
        use.onFailure().accept(e);
      }
      return loaded.get(0);
    }
    return !loaded.isEmpty()
        ? loaded.get(0)
        : value != null ? fromStored(value) : loadAlone(key, load, Immediate.NO_TRANSACTION, use);
  }

  private @Nullable Object loadAlone(
      CacheEntry key, Supplier<@Nullable Object> load, Scope scope, CacheUse use) {
    long began = Scopes.horizon();
    var detours = new Detours();
    Object value = load.get();
    if (mayKeep(detours, key, scope, use)) {
      fill(key, value, began, scope, use);
    }
    return value;
  }

  /** A load from outside the transaction must not stand in for the transaction's own change. */
  static boolean mayKeep(Detours detours, CacheEntry key, Scope scope, CacheUse use) {
    return !detours.rolledBack() && !(detours.suspended() && scope.shadows(use, key));
  }

  /** A key may be good for a look-up and yet impossible to store beside its value. */
  private boolean isStorable(CacheEntry key) {
    try {
      return view.entry(key, FrameworkCache.NOTHING).hasValue();
    } catch (RuntimeException e) {
      warn(e);
      return false;
    }
  }

  /** A transaction's reloads wait for its commit, as the loader may hold what it has read. */
  FrameworkCache.Reload reload(
      CacheEntry key, Supplier<@Nullable Object> load, Predicate<CacheEntry> loads, Scope scope) {
    return new FrameworkCache.Reload(
        () -> {
          var detours = new Detours();
          if (loads.test(key)) {
            Object value = load.get();
            if (loads.test(key) && !detours.rolledBack()) {
              return toStored(value);
            }
          }
          throw new CacheException(
              Messages.inCache(
                  cache.getName(),
                  "the method's arguments were changed after it had returned, or it rolled back"));
        },
        scope::onceCommitted,
        work -> cache.background().carrying(work));
  }

  public Object toStored(@Nullable Object value) {
    if (value == null && !cache.isAllowNullValues()) {
      throw new IllegalArgumentException(
          Messages.inCache(cache.getName(), "its manager is set to refuse null values"));
    }
    return value == null ? storedNull : value;
  }

  static @Nullable Object fromStored(Object stored) {
    return isNull(stored) ? null : stored;
  }

  static @Nullable ValueWrapper wrap(@Nullable Object stored) {
    return stored == null ? null : new SimpleValueWrapper(fromStored(stored));
  }

  private static boolean isNull(Object stored) {
    return stored instanceof NullValue || FrameworkCache.NOTHING.equals(stored);
  }

  private void warn(RuntimeException reason) {
    if (!warned.getAndSet(true)) {
      LOG.warn(
          "{} goes without the cache wherever this happens: {}",
          user,
          Messages.printable(String.valueOf(reason.getMessage())));
    }
  }
}
