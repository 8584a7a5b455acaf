package org.pgjcache.internal.jcache;

import static java.util.Objects.requireNonNull;

import java.net.URI;
import java.util.Collections;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import javax.cache.CacheException;
import javax.cache.configuration.CompleteConfiguration;
import javax.cache.configuration.Configuration;
import javax.cache.spi.CachingProvider;
import org.jspecify.annotations.Nullable;
import org.pgjcache.CacheTransaction;
import org.pgjcache.ManagerMetrics;
import org.pgjcache.PgCache;
import org.pgjcache.PgCacheConfiguration;
import org.pgjcache.PgCacheManager;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.base.Unwrapping;
import org.pgjcache.internal.config.Settings;
import org.pgjcache.internal.node.Node;
import org.pgjcache.internal.store.entry.Tags;

/** The caches that one node has open. */
public final class TableCacheManager implements PgCacheManager {
  private final CachingProvider provider;
  private final URI uri;
  private final ClassLoader loader;
  private final Properties properties;
  private final Runnable onClose;
  private final Node node;
  private final Transactions transactions;
  private final Map<String, TableCache<?, ?>> caches = new ConcurrentHashMap<>();
  private final AtomicBoolean closed = new AtomicBoolean();

  public TableCacheManager(
      CachingProvider provider,
      URI uri,
      ClassLoader loader,
      Properties properties,
      Runnable onClose) {
    this.provider = provider;
    this.uri = uri;
    this.loader = loader;
    this.properties = properties;
    this.onClose = onClose;
    this.node = new Node(new Settings(uri, loader, properties));
    this.transactions = new Transactions(node.database());
  }

  @Override
  public synchronized <K, V, C extends Configuration<K, V>> PgCache<K, V> createCache(
      String name, C configuration) {
    TableCache<K, V> cache = open(name, configuration);
    if (cache.typed.values().codec().lacksType()) {
      cache.close();
      throw new CacheException(
          Messages.inCache(
              name, "the JSON codec needs the value type; call setTypes on the configuration"));
    }
    return cache;
  }

  /** Does the same for a framework, whose readers declare the types that they expect. */
  synchronized <K, V> TableCache<K, V> open(String name, Configuration<K, V> configuration) {
    if (find(name) != null) {
      throw new CacheException(
          Messages.inCache(name, "this manager has it already; call getCache"));
    }
    if (!configuration.isStoreByValue()) {
      throw new UnsupportedOperationException(
          Messages.inCache(
              name, "store-by-reference is not supported, since entries are shared between JVMs"));
    }
    node.database().settings().checkCacheName(name);
    var cache =
        new TableCache<>(
            new Lifecycle<>(
                this,
                node,
                name,
                configuration instanceof CompleteConfiguration<?, ?>
                    ? new PgCacheConfiguration<>((CompleteConfiguration<K, V>) configuration)
                    : new PgCacheConfiguration<>(
                        configuration.getKeyType(), configuration.getValueType())),
            null,
            Tags.NONE);
    try {
      cache.lifecycle.start(cache);
    } catch (RuntimeException e) {
      cache.close();
      throw e;
    }
    caches.put(name, cache);
    return cache;
  }

  @SuppressWarnings("unchecked")
  @Override
  public <K, V> @Nullable PgCache<K, V> getCache(String name) {
    return (PgCache<K, V>) find(name);
  }

  @Override
  public <K, V> @Nullable PgCache<K, V> getCache(
      String name, Class<K> keyType, Class<V> valueType) {
    TableCache<?, ?> cache = find(name);
    requireNonNull(keyType, "keyType");
    requireNonNull(valueType, "valueType");
    if (cache != null) {
      Configuration<?, ?> actual = cache.lifecycle.snapshot();
      if (!actual.getKeyType().equals(keyType) || !actual.getValueType().equals(valueType)) {
        throw new ClassCastException(
            Messages.inCache(
                name,
                "it maps "
                    + actual.getKeyType().getName()
                    + " to "
                    + actual.getValueType().getName()
                    + ", not "
                    + keyType.getName()
                    + " to "
                    + valueType.getName()));
      }
    }
    return getCache(name);
  }

  @Override
  public Iterable<String> getCacheNames() {
    checkOpen();
    return Collections.unmodifiableSet(new TreeSet<>(caches.keySet()));
  }

  @Override
  public void destroyCache(String name) {
    try (TableCache<?, ?> cache = find(name)) {
      if (cache != null) {
        cache.clear();
      }
    }
  }

  @Override
  public void enableManagement(String name, boolean enabled) {
    Optional.ofNullable(find(name)).ifPresent(cache -> cache.lifecycle.setManagement(enabled));
  }

  @Override
  public void enableStatistics(String name, boolean enabled) {
    Optional.ofNullable(find(name)).ifPresent(cache -> cache.lifecycle.setStatistics(enabled));
  }

  @Override
  public <R extends @Nullable Object> R callInTransaction(Function<CacheTransaction, R> work) {
    checkOpen();
    return transactions.call(work);
  }

  @Override
  public void runInTransaction(Consumer<CacheTransaction> work) {
    var unused =
        callInTransaction(
            transaction -> {
              work.accept(transaction);
              return true;
            });
  }

  @Override
  public void invalidateTag(String tag) {
    checkOpen();
    node.tagging().invalidate(node.tagging().named(Tags.NONE, Collections.singletonList(tag)));
  }

  @Override
  public void ping() {
    checkOpen();
    node.database().ping();
  }

  @Override
  public ManagerMetrics metrics() {
    return node;
  }

  @Override
  public void close() {
    if (closed.compareAndSet(false, true)) {
      onClose.run();
      try (node) {
        synchronized (this) {
          caches.values().forEach(TableCache::close);
        }
      }
    }
  }

  @Override
  public boolean isClosed() {
    return closed.get();
  }

  @Override
  public CachingProvider getCachingProvider() {
    return provider;
  }

  @Override
  public URI getURI() {
    return uri;
  }

  @Override
  public ClassLoader getClassLoader() {
    return loader;
  }

  @Override
  public Properties getProperties() {
    return properties;
  }

  @Override
  public <T> T unwrap(Class<T> type) {
    return Unwrapping.as(type, this);
  }

  public Node node() {
    return node;
  }

  void forget(String name, Lifecycle<?, ?> lifecycle) {
    caches.computeIfPresent(
        name, (same, cache) -> cache.lifecycle.equals(lifecycle) ? null : cache);
  }

  private @Nullable TableCache<?, ?> find(String name) {
    checkOpen();
    return caches.get(requireNonNull(name, "name"));
  }

  private void checkOpen() {
    if (isClosed()) {
      throw new IllegalStateException("The cache manager " + uri + " is closed");
    }
  }
}
