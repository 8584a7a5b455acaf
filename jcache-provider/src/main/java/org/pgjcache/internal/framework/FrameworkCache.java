package org.pgjcache.internal.framework;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Type;
import java.time.Duration;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.Executor;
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
import org.pgjcache.internal.jcache.integration.WriteThrough;
import org.pgjcache.internal.jcache.read.Loader;
import org.pgjcache.internal.jcache.read.LoaderReads;
import org.pgjcache.internal.jcache.read.Reads;
import org.pgjcache.internal.jcache.write.Intent;
import org.pgjcache.internal.jcache.write.KeyBusyException;
import org.pgjcache.internal.jcache.write.Outcome;
import org.pgjcache.internal.near.Copy;
import org.pgjcache.internal.node.Namespace;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.entry.EncodedEntry;
import org.pgjcache.internal.store.entry.Result;
import org.pgjcache.internal.store.entry.Tags;
import org.pgjcache.internal.store.entry.WriteResults;

/**
 * A cache of what an application's methods return, as one reader's type sees it.
 *
 * <p>The framework runs those methods, so most loads hold no claim. A write instead names the
 * moment, by {@link System#nanoTime}, at which the work behind it began, and leaves no value if the
 * key has been written since.
 *
 * <p>Only the methods that say so tell the cache writer, as many evictions are just a precaution.
 */
public final class FrameworkCache {
  /** The value that stands for a null in any cache. */
  public static final Object NOTHING = Nothing.VALUE;

  private static final WriteResults NOT_WRITTEN = new WriteResults(List.of(), List.of());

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
    namespace.floor().want();
  }

  /** Returns null unless this is a cache of ours. */
  public static @Nullable FrameworkCache of(Cache<Object, Object> cache) {
    Backstage backstage = Backstage.of(cache);
    if (backstage == null) {
      return null;
    }
    var whole = new FrameworkCache(backstage, Object.class, any -> true);
    // Such a cache cannot be taken to be new, and its first transaction could not fill it.
    if (whole.namespace.following().isOn()) {
      whole.prepareForLoad();
    }
    return whole;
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
    return new CacheEntry(key, null, EncodedEntry.of(entries.identify(key)), CacheEntry.UNTAGGED);
  }

  /**
   * Returns the key for a value that is to have tags, which are asked for when it is encoded or
   * about to be loaded.
   */
  public CacheEntry tagged(CacheEntry key, Supplier<Collection<String>> tags) {
    return new CacheEntry(key.key, key.value, key.encoded, () -> backstage.tags(tags.get()));
  }

  /** Encodes a value, or throws if it or its key cannot be stored. */
  public CacheEntry entry(CacheEntry key, Object value) {
    Key id = entries.values().keys().describe(key.key);
    // The caller may have changed its key since it was identified.
    if (!id.equals(key.id())) {
      throw new CacheException(
          entries.cache().say("the key was changed while its value was being worked out"));
    }
    Tags tags = key.tags.get();
    return new CacheEntry(
        key.key,
        value,
        new EncodedEntry(id, entries.values().encode(id, entries.check(value))),
        () -> tags);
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

  /**
   * How to load a value anew.
   *
   * @param when starts the reload, now or later
   * @param context wraps it for a background thread
   */
  public record Reload(Supplier<Object> loader, Executor when, UnaryOperator<Runnable> context) {}

  /**
   * Loads a key that was missed, once across the cluster. Returns null, and has not called the
   * loader, if this thread is loading the key already or another has kept it for too long. If the
   * loader gives null, nothing is stored.
   */
  public @Nullable Object load(CacheEntry key, Supplier<@Nullable Object> loader) {
    try {
      return backstage
          .tagged(operations, key.tags.get())
          .loads()
          .fill(List.of(key.key), Loader.ofOne(same -> loader.get(), Intent.put()))
          .get(key.key);
    } catch (KeyBusyException e) {
      return null;
    }
  }

  /** Returns whether this thread is loading the key under a claim. */
  public boolean isLoadingHere(CacheEntry key) {
    return operations.loads().claimer().claims().isHeldByThisThread(namespace, key.id());
  }

  /** Offers what loads found. In an outage it does as a read does. */
  public void fill(Collection<CacheEntry> loaded, long began) {
    // An offer would wait for the row of a withheld key.
    CacheEntry.byTags(
            loaded.stream().filter(entry -> !namespace.following().withholds(entry.id())).toList())
        .forEach(
            (tags, alike) ->
                awaitListeners(
                    readOrMiss(
                        () -> operations.guarded().tagged(tags).offer(alike, began), NOT_WRITTEN)));
  }

  /**
   * Stores values that followed misses, and so may be loads' or changes'. As loads they undo no
   * write, and as changes they leave no other value in place.
   */
  public void fillOrEvict(Collection<CacheEntry> given, long began) {
    if (given.isEmpty()) {
      return;
    }
    List<CacheEntry> ordered = given.stream().sorted(Comparator.comparing(CacheEntry::id)).toList();
    WriteResults written =
        operations.guarded().offerMaybeWritten(CacheEntry.ordered(ordered.stream()), began);
    awaitListeners(written);
    if (written.count(Result.Kind.UPDATED) > 0) {
      namespace.await(written.tickets());
    }
    for (int i = 0; i < ordered.size(); i++) {
      Result result = written.results().get(i);
      if (result.kind() == Result.Kind.UNMET && result.existed() && !isStored(ordered.get(i))) {
        evict(ordered.get(i));
      }
    }
  }

  /** Stores a value whatever has happened to its key, and tells the cache writer. */
  public void put(CacheEntry entry) {
    backstage.plain().writes().apply(Intent.put(), typed(entry));
  }

  /** Stores a value if nobody has written its key since the work began, and otherwise evicts. */
  public void put(CacheEntry entry, long began) {
    namespace.await(
        operations
            .guarded()
            .tagged(entry.tags.get())
            .unlock(List.of(entry.encoded), 0, began)
            .tickets());
  }

  /** Stores a value and tells the cache writer, unless the key has one, which it then returns. */
  public @Nullable Object putIfAbsent(CacheEntry entry) {
    // JCache's own methods take a cached null for no value.
    Object present = operations.reads().find(entry.id(), Reads.Hits.IGNORED);
    if (present != null) {
      return present;
    }
    Outcome<Object> outcome =
        (writer() == null ? operations : backstage.plain())
            .writes()
            .apply(Intent.put().ifAbsent(), typed(entry));
    return outcome.applied() ? null : outcome.before();
  }

  /**
   * Removes an entry, defeats the loads of it that have begun, and returns whether it was there.
   */
  public boolean evict(CacheEntry key) {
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

  /** Has the cache writer, if there is one, write this value, or delete the key for a null. */
  public void tellWriter(CacheEntry key, @Nullable Object value) {
    WriteThrough<Object, Object> writer = writer();
    if (writer != null) {
      writer.apply(new TypedEntry<>(key.key, value, key.encoded));
    }
  }

  /**
   * Has the cache writer, if there is one, delete all that is cached. Returns whether there was
   * any.
   */
  public boolean tellWriterOfClear() {
    return writer() != null && backstage.plain().scans().remove(null) > 0;
  }

  /** Returns whether an entry may have been evicted since this moment. In an outage it may. */
  public boolean wasEvictedSince(CacheEntry key, long moment) {
    return readOrMiss(
        () ->
            namespace.floor().wasEvictedSince(key.id(), moment) || wasInvalidatedSince(key, moment),
        true);
  }

  /** Returns whether it may have been, or has been given a value. */
  public boolean wasChangedSince(CacheEntry key, long moment) {
    return readOrMiss(
        () ->
            namespace.floor().wasChangedSince(key.id(), moment) || wasInvalidatedSince(key, moment),
        true);
  }

  /** Returns the entry, but without its value if the object has changed since it was encoded. */
  public CacheEntry ifUnchanged(CacheEntry entry) {
    try {
      return entry.value == null || isSame(entry, entries.values().encode(entry.id(), entry.value))
          ? entry
          : entry.withoutValue();
    } catch (RuntimeException noLongerStorable) {
      return entry.withoutValue();
    }
  }

  /** Returns locks, none taken yet, for the changes of work that began at this moment. */
  public CacheLocks newLocks(long began) {
    return new CacheLocks(operations, database, began);
  }

  private boolean wasInvalidatedSince(CacheEntry key, long moment) {
    return backstage
        .tagging()
        .wasInvalidatedSince(key.tags.get(), namespace.floor().timeAt(moment));
  }

  private @Nullable WriteThrough<Object, Object> writer() {
    return backstage.plain().writes().claimed().writeThrough();
  }

  /** A fill outdates no copy, so only synchronous listeners are waited for. */
  private void awaitListeners(WriteResults written) {
    namespace.await(written.tickets().stream().filter(ticket -> ticket.lastEvent() != 0).toList());
  }

  private boolean isStored(CacheEntry entry) {
    Copy present = namespace.lookups().get(database, entry.id());
    return present != null
        && entries.values().owns(entry.id(), present)
        && isSame(entry, present.stored());
  }

  private boolean isSame(CacheEntry entry, byte @Nullable [] stored) {
    return stored != null
        && entries
            .values()
            .codec()
            .areSame(entry.id(), requireNonNull(entry.encoded.value()), stored);
  }

  private <T> T readOrMiss(Supplier<T> statement, T miss) {
    return namespace.lookups().readOrMiss(database, statement, miss);
  }

  private void prepareForLoad() {
    if (!database.isDown()) {
      readOrMiss(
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
                    .reloadingIn(reload.context()),
                reload.when());
  }

  private TypedEntry<Object, Object> typed(CacheEntry entry) {
    return new TypedEntry<>(entry.key, entry.value, entry.encoded);
  }
}
