package org.pgjcache.internal.jcache;

import static java.util.Objects.requireNonNull;

import java.sql.Connection;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.function.Function;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import javax.cache.Cache;
import org.jspecify.annotations.Nullable;
import org.pgjcache.CacheMetrics;
import org.pgjcache.PgCache;
import org.pgjcache.SwapResult;
import org.pgjcache.TimeToLive;
import org.pgjcache.TimedEntry;
import org.pgjcache.internal.codec.value.ValueCodec;
import org.pgjcache.internal.jcache.read.Loader;
import org.pgjcache.internal.jcache.write.Intent;
import org.pgjcache.internal.jcache.write.Outcome;
import org.pgjcache.internal.store.connection.Transaction;
import org.pgjcache.internal.store.entry.Batches;
import org.pgjcache.internal.store.entry.Expiry;
import org.pgjcache.internal.store.entry.Tags;

/**
 * A cache, or its view inside one transaction or with tags: the key-value toolkit on top of the
 * standard methods.
 */
final class TableCache<K, V> extends StandardCache<K, V> implements PgCache<K, V> {
  TableCache(Lifecycle<K, V> lifecycle, @Nullable Transaction transaction, Tags tags) {
    super(lifecycle, transaction, tags);
  }

  @Override
  public void put(K key, V value, Duration timeToLive) {
    write(lasting(timeToLive), key, value);
  }

  @Override
  public void put(K key, V value, Instant expiresAt) {
    write(Intent.<V>put().lasting(Expiry.at(expiresAt)), key, value);
  }

  @Override
  public boolean putIfAbsent(K key, V value, Duration timeToLive) {
    return write(lasting(timeToLive).ifAbsent(), key, value).applied();
  }

  @Override
  public void putAll(Map<? extends K, ? extends V> entries, Duration timeToLive) {
    writeAll(lasting(timeToLive), entries);
  }

  @Override
  public TimeToLive ttl(K key) {
    return open().reads().timeToLive(key);
  }

  @Override
  public boolean expire(K key, Duration timeToLive) {
    return write(Intent.retime(Expiry.after(timeToLive)), key).applied();
  }

  @Override
  public boolean expire(K key, Instant expiresAt) {
    return write(Intent.retime(Expiry.at(expiresAt)), key).applied();
  }

  @Override
  public boolean persist(K key) {
    return write(Intent.retime(Expiry.NEVER), key).applied();
  }

  @Override
  public @Nullable V getAndExpire(K key, Duration timeToLive) {
    return write(Intent.<V>retime(Expiry.after(timeToLive)).looking(), key).before();
  }

  @Override
  public @Nullable TimedEntry<K, V> getEntry(K key) {
    return open().reads().timed(key);
  }

  @Override
  public long increment(K key, long delta) {
    return increment(key, Intent.add(delta));
  }

  @Override
  public long increment(K key, long delta, Duration timeToLive) {
    return increment(key, Intent.<V>add(delta).lasting(Expiry.after(timeToLive)));
  }

  @Override
  public SwapResult<V> compareAndSwap(K key, V expected, V replacement) {
    Outcome<V> outcome = write(ifEqualTo(Intent.put(), expected), key, replacement);
    return outcome.applied()
        ? new SwapResult.Swapped<>()
        : outcome.before() == null
            ? new SwapResult.Absent<>()
            : new SwapResult.Mismatch<>(outcome.before());
  }

  @Override
  public @Nullable V getOrLoad(K key, Function<? super K, ? extends @Nullable V> loader) {
    return open()
        .loaderReads()
        .get(key, Loader.ofOne(requireNonNull(loader, "loader"), Intent.put()));
  }

  @Override
  public @Nullable V getOrLoad(
      K key, Function<? super K, ? extends @Nullable V> loader, Duration timeToLive) {
    return open()
        .loaderReads()
        .get(key, Loader.ofOne(requireNonNull(loader, "loader"), lasting(timeToLive)));
  }

  @Override
  public Map<K, V> getAllOrLoad(
      Set<? extends K> keys,
      Function<? super Set<K>, ? extends Map<? extends K, ? extends V>> loader) {
    return open().loaderReads().getAll(keys, bulk(loader, Intent.put()));
  }

  @Override
  public Map<K, V> getAllOrLoad(
      Set<? extends K> keys,
      Function<? super Set<K>, ? extends Map<? extends K, ? extends V>> loader,
      Duration timeToLive) {
    return open().loaderReads().getAll(keys, bulk(loader, lasting(timeToLive)));
  }

  @Override
  public Stream<String> keys(String prefix) {
    return open().scans().keys(prefix, null, Batches.MOST_KEYS);
  }

  @Override
  public List<String> keys(String prefix, @Nullable String after, int limit) {
    if (limit < 1) {
      throw new IllegalArgumentException(
          typed.cache().say("the limit must be positive, not " + limit));
    }
    return open()
        .scans()
        .keys(prefix, after, Math.min(limit, Batches.MOST_KEYS))
        .limit(limit)
        .toList();
  }

  @Override
  public Stream<Cache.Entry<K, V>> entries(String prefix) {
    return StreamSupport.stream(
        Spliterators.spliteratorUnknownSize(
            open().scans().entries(requireNonNull(prefix), this::remove),
            Spliterator.ORDERED | Spliterator.NONNULL),
        false);
  }

  @Override
  public long count() {
    return open().scans().count(null);
  }

  @Override
  public long count(String prefix) {
    return open().scans().count(requireNonNull(prefix));
  }

  @Override
  public long removeByPrefix(String prefix) {
    return open().scans().remove(requireNonNull(prefix));
  }

  @Override
  public long cleanUp() {
    return lifecycle.namespace.cleanUp(open().session());
  }

  @Override
  public PgCache<K, V> withConnection(Connection connection) {
    open();
    return new TableCache<>(
        lifecycle, lifecycle.database.join(requireNonNull(connection, "connection")), tags);
  }

  @Override
  public PgCache<K, V> withTags(String... more) {
    open();
    return new TableCache<>(
        lifecycle,
        transaction,
        lifecycle.node.tagging().named(tags, Arrays.asList(more)).forAnEntry());
  }

  @Override
  public void awaitPropagation() {
    lifecycle.namespace.following().awaitPropagation();
    lifecycle.namespace.announce(List.of());
  }

  @Override
  public CacheMetrics metrics() {
    return lifecycle.namespace.counts();
  }

  private Loader<K, V> bulk(
      Function<? super Set<K>, ? extends Map<? extends K, ? extends V>> loader, Intent<V> intent) {
    requireNonNull(loader, "loader");
    return Loader.ofAll(
        missing ->
            Collections.unmodifiableMap(
                requireNonNull(
                    loader.apply(new LinkedHashSet<>(missing)),
                    () -> typed.cache().say("the loader returned null, not a map"))),
        intent);
  }

  private Intent<V> lasting(Duration timeToLive) {
    return Intent.<V>put().lasting(Expiry.after(timeToLive));
  }

  private long increment(K key, Intent<V> intent) {
    ValueCodec<V> codec = typed.values().codec();
    codec.counter(0);
    return codec
        .count(requireNonNull(open().writes().apply(intent, typed.toFill(key)).after()))
        .orElseThrow();
  }
}
