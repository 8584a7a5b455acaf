package org.pgjcache.internal.jcache;

import static java.util.Objects.requireNonNull;

import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.CacheManager;
import javax.cache.configuration.CacheEntryListenerConfiguration;
import javax.cache.configuration.Configuration;
import javax.cache.integration.CompletionListener;
import javax.cache.processor.EntryProcessor;
import javax.cache.processor.EntryProcessorException;
import javax.cache.processor.EntryProcessorResult;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Unwrapping;
import org.pgjcache.internal.jcache.entry.TypedEntries;
import org.pgjcache.internal.jcache.entry.TypedEntry;
import org.pgjcache.internal.jcache.write.Intent;
import org.pgjcache.internal.jcache.write.Outcome;
import org.pgjcache.internal.store.connection.Transaction;
import org.pgjcache.internal.store.entry.Tags;

/** The methods of JSR-107's {@code Cache}, each in terms of {@link Operations}. */
abstract sealed class StandardCache<K, V> implements Cache<K, V> permits TableCache {
  final Lifecycle<K, V> lifecycle;
  final TypedEntries<K, V> typed;
  final @Nullable Transaction transaction;
  final Tags tags;
  private final Operations<K, V> outsideTransactions;

  StandardCache(Lifecycle<K, V> lifecycle, @Nullable Transaction transaction, Tags tags) {
    this.tags = tags;
    this.outsideTransactions = lifecycle.operationsOn(lifecycle.database, tags);
    this.lifecycle = lifecycle;
    this.typed = lifecycle.entries;
    this.transaction = transaction;
  }

  @Override
  public @Nullable V get(K key) {
    return open().loaderReads().get(key);
  }

  @Override
  public Map<K, V> getAll(Set<? extends K> keys) {
    return open().loaderReads().getAll(keys);
  }

  @Override
  public boolean containsKey(K key) {
    return open().reads().contains(key);
  }

  @Override
  public void loadAll(
      Set<? extends K> keys, boolean replaceExistingValues, @Nullable CompletionListener listener) {
    open();
    if (replaceExistingValues) {
      lifecycle.backgroundLoads(tags).replaceAll(List.copyOf(keys), listener);
    } else {
      lifecycle.backgroundLoads(tags).addAll(List.copyOf(keys), listener);
    }
  }

  @Override
  public void put(K key, V value) {
    write(Intent.put(), key, value);
  }

  @Override
  public @Nullable V getAndPut(K key, V value) {
    return write(Intent.<V>put().looking(), key, value).before();
  }

  @Override
  public void putAll(Map<? extends K, ? extends V> entries) {
    writeAll(Intent.put(), entries);
  }

  @Override
  public boolean putIfAbsent(K key, V value) {
    return write(Intent.<V>put().ifAbsent(), key, value).applied();
  }

  @Override
  public boolean remove(K key) {
    return write(Intent.remove(), key).existed();
  }

  @Override
  public boolean remove(K key, V oldValue) {
    return write(ifEqualTo(Intent.remove(), oldValue), key).applied();
  }

  @Override
  public @Nullable V getAndRemove(K key) {
    return write(Intent.<V>remove().looking(), key).before();
  }

  @Override
  public boolean replace(K key, V oldValue, V newValue) {
    return write(ifEqualTo(Intent.put(), oldValue), key, newValue).applied();
  }

  @Override
  public boolean replace(K key, V value) {
    return write(Intent.<V>put().ifPresent(), key, value).applied();
  }

  @Override
  public @Nullable V getAndReplace(K key, V value) {
    return write(Intent.<V>put().ifPresent(), key, value).before();
  }

  @Override
  public void removeAll(Set<? extends K> keys) {
    applyAll(open(), Intent.remove(), keys.stream().map(typed::of));
  }

  @Override
  public void removeAll() {
    open().scans().remove(null);
  }

  @Override
  public void clear() {
    open().scans().clear();
  }

  @Override
  public <T extends @Nullable Object> T invoke(
      K key, EntryProcessor<K, V, T> processor, Object... arguments) {
    return open().processors().invoke(key, requireNonNull(processor, "processor"), arguments);
  }

  @Override
  public <T> Map<K, EntryProcessorResult<T>> invokeAll(
      Set<? extends K> keys, EntryProcessor<K, V, T> processor, Object... arguments) {
    open();
    requireNonNull(processor, "processor");
    var results = new LinkedHashMap<K, EntryProcessorResult<T>>();
    for (K key : List.copyOf(keys)) {
      try {
        T result = invoke(key, processor, arguments);
        if (result != null) {
          results.put(key, () -> result);
        }
      } catch (CacheException e) {
        results.put(
            key,
            () -> {
              throw e instanceof EntryProcessorException ? e : new EntryProcessorException(e);
            });
      }
    }
    return results;
  }

  @Override
  public Iterator<Cache.Entry<K, V>> iterator() {
    return open().scans().entries(null, this::remove);
  }

  @Override
  public <C extends Configuration<K, V>> C getConfiguration(Class<C> type) {
    return Unwrapping.as(type, lifecycle.snapshot());
  }

  @Override
  public void registerCacheEntryListener(CacheEntryListenerConfiguration<K, V> listener) {
    open();
    lifecycle.register(
        listener, !isView() ? this : requireNonNull(lifecycle.manager.<K, V>getCache(getName())));
  }

  @Override
  public void deregisterCacheEntryListener(CacheEntryListenerConfiguration<K, V> listener) {
    open();
    lifecycle.deregister(listener);
  }

  @Override
  public String getName() {
    return lifecycle.name;
  }

  @Override
  public CacheManager getCacheManager() {
    return lifecycle.manager;
  }

  /** Closing a view leaves the cache open. */
  @Override
  public void close() {
    if (!isView()) {
      lifecycle.close();
    }
  }

  @Override
  public boolean isClosed() {
    return lifecycle.isClosed();
  }

  @Override
  public <T> T unwrap(Class<T> type) {
    return Unwrapping.as(type, this);
  }

  /**
   * Returns the operations, or throws if the cache is closed. A caller's connection in autocommit
   * mode has no transaction to join.
   */
  final Operations<K, V> open() {
    if (lifecycle.isClosed()) {
      throw new IllegalStateException(typed.cache().say("it is closed"));
    }
    return transaction == null || !transaction.isOpen()
        ? outsideTransactions
        : lifecycle.operationsOn(transaction, tags);
  }

  final boolean isView() {
    return transaction != null || !tags.isEmpty();
  }

  final Outcome<V> write(Intent<V> intent, K key) {
    return open().writes().apply(intent, typed.of(key));
  }

  final Outcome<V> write(Intent<V> intent, K key, V value) {
    return open().writes().apply(intent, typed.of(key, value));
  }

  final void writeAll(Intent<V> intent, Map<? extends K, ? extends V> entries) {
    applyAll(
        open(),
        intent,
        entries.entrySet().stream().map(entry -> typed.of(entry.getKey(), entry.getValue())));
  }

  private void applyAll(
      Operations<K, V> operations, Intent<V> intent, Stream<TypedEntry<K, V>> items) {
    TypedEntries.ordered(items).forEach(round -> operations.writes().applyAll(intent, round));
  }

  final Intent<V> ifEqualTo(Intent<V> intent, V expected) {
    open();
    return intent.ifEqualTo(typed.check(expected));
  }
}
