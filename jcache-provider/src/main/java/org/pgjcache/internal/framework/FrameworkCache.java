package org.pgjcache.internal.framework;

import java.lang.reflect.Type;
import java.time.Duration;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.configuration.Configuration;
import org.jspecify.annotations.Nullable;
import org.pgjcache.PgCacheManager;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.codec.value.Nothing;
import org.pgjcache.internal.jcache.Backstage;
import org.pgjcache.internal.jcache.Operations;
import org.pgjcache.internal.jcache.entry.TypedEntries;
import org.pgjcache.internal.jcache.entry.TypedEntry;
import org.pgjcache.internal.jcache.integration.ReadThrough;
import org.pgjcache.internal.jcache.read.Loader;
import org.pgjcache.internal.jcache.read.LoaderReads;
import org.pgjcache.internal.jcache.read.Reads;
import org.pgjcache.internal.jcache.write.Intent;
import org.pgjcache.internal.jcache.write.KeyBusyException;
import org.pgjcache.internal.jcache.write.Outcome;
import org.pgjcache.internal.node.Namespace;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.entry.EncodedEntry;
import org.pgjcache.internal.store.entry.Result;
import org.pgjcache.internal.store.entry.WriteResults;

/**
 * A cache of what an application's methods return, as one reader's type sees it.
 *
 * <p>The framework runs those methods, so most loads hold no claim. A write instead names the
 * moment, by {@link System#nanoTime}, at which the work behind it began, and leaves no value if the
 * key has been written since.
 */
public final class FrameworkCache {
  /** The value that stands for a null in any cache. */
  public static final Object NOTHING = Nothing.VALUE;

  private final Backstage backstage;
  private final Database database;
  private final Operations<Object, Object> operations;
  private final Namespace namespace;
  private final TypedEntries<Object, Object> entries;

  private FrameworkCache(Backstage backstage, Type declared, Predicate<Object> usable) {
    this.backstage = backstage;
    this.database = backstage.database();
    this.operations = backstage.expecting(declared, usable);
    this.namespace = operations.reads().namespace();
    this.entries = operations.reads().entries();
  }

  /** Returns null unless this is a cache of ours. */
  public static @Nullable FrameworkCache of(Cache<Object, Object> cache) {
    Backstage backstage = Backstage.of(cache);
    return backstage == null ? null : new FrameworkCache(backstage, Object.class, any -> true);
  }

  /** Creates a cache whose readers declare their types, so that its codec need not know one. */
  public static void create(
      PgCacheManager manager, String name, Configuration<?, ?> configuration) {
    Backstage.create(manager, name, configuration);
  }

  /** Returns the cache for a reader of this type, to whom values that fail the test are misses. */
  public FrameworkCache expecting(Type declared, Predicate<Object> usable) {
    return new FrameworkCache(backstage, declared, usable);
  }

  /** Returns whether the framework's own stand-in for a null can be stored. */
  public boolean takesAnyClass() {
    return entries.values().codec().takesAnyClass();
  }

  /** Returns how long a caller waits for a key, and a lock lasts. */
  public Duration lockTimeout() {
    return database.settings().lockTimeout();
  }

  /** Identifies a key, or throws a {@link CacheException} if no entry can have it. */
  public CacheEntry entry(Object key) {
    backstage.checkOpen();
    return new CacheEntry(key, EncodedEntry.of(entries.identify(key)));
  }

  /** Encodes a value, or throws if it or its key cannot be stored. */
  public CacheEntry entry(CacheEntry key, Object value) {
    Key id = entries.values().keys().describe(key.key);
    // The caller may have changed its key since it was identified.
    if (!id.equals(key.id())) {
      throw new CacheException(
          entries.cache().say("the key was changed while its value was being worked out"));
    }
    return new CacheEntry(
        key.key, new EncodedEntry(id, entries.values().encode(id, entries.check(value))));
  }

  /**
   * Returns a new instance of an entry's value, or null if it has none that this reader can use.
   */
  public @Nullable Object valueOf(CacheEntry entry) {
    return entries.values().decode(entry.id(), entry.encoded.value());
  }

  /** Returns the value. After a miss, a load that begins can be offered. */
  public @Nullable Object get(CacheEntry key) {
    LoaderReads<Object, Object> reads = operations.loaderReads();
    Object value =
        reads.readThrough() == null
            ? reads.reads().find(key.id(), Reads.Hits.IGNORED)
            : reads.get(key.key);
    if (value == null) {
      prepareForLoad();
    }
    return value;
  }

  /**
   * Does the same, but does not store what a read-through cache loads, as that may be uncommitted.
   */
  public @Nullable Object getInTransaction(CacheEntry key) {
    ReadThrough<Object, Object> loader = operations.loaderReads().readThrough();
    if (loader == null) {
      return get(key);
    }
    Object value = operations.reads().find(key.id(), Reads.Hits.IGNORED);
    return value != null ? value : loader.load(key.key);
  }

  /** Returns the value, and has an old one reloaded in the background. */
  public @Nullable Object get(CacheEntry key, Reload reload) {
    Object value = operations.reads().find(key.id(), reloading(key, reload));
    if (value == null) {
      prepareForLoad();
    }
    return value;
  }

  /** Returns the value of a local copy, if there is one, and never waits. */
  public @Nullable Object peek(CacheEntry key, @Nullable Reload reload) {
    return operations
        .reads()
        .peek(
            key.id(),
            reload == null ? Reads.Hits.IGNORED : reloading(key, reload),
            database.workers()::run);
  }

  /** How to load a value anew, and what wraps that for a background thread. */
  public record Reload(Supplier<Object> loader, UnaryOperator<Runnable> context) {}

  /**
   * Loads a key that was missed, once across the cluster. Returns null, and has not called the
   * loader, if this thread is loading the key already or another has kept it for too long. If the
   * loader gives null, nothing is stored.
   */
  public @Nullable Object load(CacheEntry key, Supplier<@Nullable Object> loader) {
    try {
      return operations
          .loads()
          .fill(List.of(key.key), Loader.ofOne(same -> loader.get(), Intent.put()))
          .get(key.key);
    } catch (KeyBusyException e) {
      return null;
    }
  }

  /** Offers what loads found, and waits for no other node. In an outage it does as a read does. */
  public void fill(Collection<CacheEntry> loaded, long began) {
    offer(loaded, entries -> operations.guarded().offer(entries, began));
  }

  /**
   * Stores values that followed misses, and so may be loads' or changes'. As loads they undo no
   * write, and as changes they leave no other value in place.
   */
  public void fillOrEvict(Collection<CacheEntry> given, long began) {
    if (hasWriter()) {
      given.forEach(this::put);
      return;
    }
    List<CacheEntry> ordered = given.stream().sorted(Comparator.comparing(CacheEntry::id)).toList();
    WriteResults written =
        offer(ordered, entries -> operations.guarded().offerOverLoads(entries, began));
    if (written.count(Result.Kind.UPDATED) > 0) {
      namespace.await(written.tickets());
    }
    for (int i = 0; i < written.results().size(); i++) {
      if (written.results().get(i).kind() == Result.Kind.UNMET
          && written.results().get(i).existed()) {
        evict(ordered.get(i));
      }
    }
  }

  /** Stores a value whatever has happened to its key. */
  public void put(CacheEntry entry) {
    operations.writes().apply(Intent.put(), typed(entry));
  }

  /** Stores a value if nobody has written its key since the work began, and otherwise evicts. */
  public void put(CacheEntry entry, long began) {
    if (hasWriter()) {
      put(entry);
    } else {
      namespace.await(operations.guarded().unlock(List.of(entry.encoded), 0, began).tickets());
    }
  }

  /** Stores a value unless the key has one, which it then returns. */
  public @Nullable Object putIfAbsent(CacheEntry entry) {
    Outcome<Object> outcome = operations.writes().apply(Intent.put().ifAbsent(), typed(entry));
    return outcome.applied() ? null : outcome.before();
  }

  /**
   * Removes an entry, defeats the loads of it that have begun, and returns whether it was there.
   */
  public boolean evict(CacheEntry key) {
    if (hasWriter()) {
      namespace.floor().lay();
      return operations.writes().apply(Intent.remove(), typed(key.withoutValue())).existed();
    }
    WriteResults written =
        operations.guarded().unlock(List.of(key.withoutValue().encoded), 0, System.nanoTime());
    namespace.await(written.tickets());
    return written.count(Result.Kind.REMOVED) > 0;
  }

  /** Does the same for every entry. */
  public boolean clear() {
    backstage.checkOpen();
    namespace.floor().lay();
    return operations.scans().remove(null) > 0;
  }

  /** Returns whether an entry may have been evicted since this moment. In an outage it may. */
  public boolean wasEvictedSince(CacheEntry key, long moment) {
    return namespace.readOrMiss(
        database, () -> namespace.floor().wasEvictedSince(key.id(), moment), true);
  }

  /** Returns locks, none taken yet, for the changes of work that began at this moment. */
  public CacheLocks newLocks(long began) {
    return new CacheLocks(this, operations, database, began);
  }

  /** A cache writer is told of each change in a step of its own, under a claim. */
  boolean hasWriter() {
    return operations.writes().claimed().writeThrough() != null;
  }

  private WriteResults offer(
      Collection<CacheEntry> loaded, Function<List<EncodedEntry>, WriteResults> statement) {
    var none = new WriteResults(List.of(), List.of());
    return loaded.isEmpty()
        ? none
        : namespace.readOrMiss(
            database, () -> statement.apply(CacheEntry.ordered(loaded.stream())), none);
  }

  private void prepareForLoad() {
    if (!database.isDown()) {
      namespace.readOrMiss(
          database,
          () -> {
            namespace.floor().lay();
            return true;
          },
          false);
    }
  }

  private Reads.Hits reloading(CacheEntry key, Reload reload) {
    return entries.cache().refreshAfter().isEmpty()
        ? Reads.Hits.IGNORED
        : operations
            .loaderReads()
            .reloading(
                key.key,
                Loader.<Object, Object>ofOne(same -> reload.loader().get(), Intent.put())
                    .reloadingIn(reload.context()));
  }

  private TypedEntry<Object, Object> typed(CacheEntry entry) {
    return new TypedEntry<>(
        entry.key, entry.hasValue() && hasWriter() ? valueOf(entry) : null, entry.encoded);
  }
}
