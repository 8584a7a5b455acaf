package org.pgjcache.internal.jcache;

import java.lang.invoke.MethodType;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.cache.Cache;
import javax.cache.configuration.CacheEntryListenerConfiguration;
import javax.cache.expiry.ExpiryPolicy;
import javax.cache.integration.CacheLoader;
import javax.cache.integration.CacheWriter;
import org.jspecify.annotations.Nullable;
import org.pgjcache.PgCacheConfiguration;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.node.Namespace;
import org.pgjcache.internal.node.Node;
import org.pgjcache.internal.node.Values;

/** One open cache's configuration, MBeans and resources, from creation to close. */
final class Lifecycle<K, V> {
  final TableCacheManager manager;
  final Parts<K, V> parts;
  private final PgCacheConfiguration<K, V> configuration;
  private final @Nullable Object[] resources;
  private final Bean statisticsBean;
  private final Bean configurationBean;
  private final AtomicBoolean closed = new AtomicBoolean();

  @SuppressWarnings("unchecked")
  Lifecycle(
      TableCacheManager manager, Node node, String name, PgCacheConfiguration<K, V> configuration) {
    this.manager = manager;
    this.configuration = configuration;
    CacheSettings settings = node.settings().cache(name, configuration.getSettings());
    CacheLoader<K, V> loader =
        configuration.getCacheLoaderFactory() == null
            ? null
            : configuration.getCacheLoaderFactory().create();
    var writer =
        (CacheWriter<K, V>)
            (configuration.getCacheWriterFactory() == null
                ? null
                : configuration.getCacheWriterFactory().create());
    ExpiryPolicy policy = configuration.getExpiryPolicyFactory().create();
    resources = new Object[] {loader, writer, policy};
    Namespace namespace = node.open(settings);
    try {
      var items =
          new Items<>(
              settings,
              boxed(configuration.getKeyType()),
              boxed(configuration.getValueType()),
              new Values<>(namespace, boxed(configuration.getValueType())));
      ReadThrough<K, V> loading = loader == null ? null : new ReadThrough<>(loader);
      parts =
          new Parts<>(
              node,
              namespace,
              items,
              new ExpiryRule(settings, policy),
              new Statistics(namespace.counts()),
              new Listeners<>(node, namespace, items),
              new KeyLocks(),
              loading,
              configuration.isReadThrough() ? loading : null,
              writer != null && configuration.isWriteThrough() ? new WriteThrough<>(writer) : null);
    } catch (RuntimeException e) {
      namespace.close();
      throw e;
    }
    statisticsBean = new Bean("CacheStatistics", manager.getURI(), name, parts.statistics());
    configurationBean =
        new Bean(
            "CacheConfiguration", manager.getURI(), name, new ConfigurationBean(this::snapshot));
  }

  /** Switches on what the configuration asks for. */
  void start(Cache<K, V> cache) {
    PgCacheConfiguration<K, V> initial = snapshot();
    setStatistics(initial.isStatisticsEnabled() || parts.namespace().settings().statistics());
    setManagement(initial.isManagementEnabled());
    initial
        .getCacheEntryListenerConfigurations()
        .forEach(listener -> parts.listeners().register(listener, cache));
  }

  synchronized PgCacheConfiguration<K, V> snapshot() {
    return new PgCacheConfiguration<>(configuration);
  }

  synchronized void setStatistics(boolean enabled) {
    configuration.setStatisticsEnabled(enabled);
    parts.statistics().setEnabled(enabled);
    if (enabled) {
      statisticsBean.register();
    } else {
      statisticsBean.unregister();
    }
  }

  synchronized void setManagement(boolean enabled) {
    configuration.setManagementEnabled(enabled);
    if (enabled) {
      configurationBean.register();
    } else {
      configurationBean.unregister();
    }
  }

  void register(CacheEntryListenerConfiguration<K, V> listener, Cache<K, V> cache) {
    synchronized (this) {
      configuration.addCacheEntryListenerConfiguration(listener);
    }
    parts.listeners().register(listener, cache);
  }

  void deregister(CacheEntryListenerConfiguration<K, V> listener) {
    synchronized (this) {
      configuration.removeCacheEntryListenerConfiguration(listener);
    }
    parts.listeners().deregister(listener);
  }

  boolean isClosed() {
    return closed.get();
  }

  void close() {
    if (closed.compareAndSet(false, true)) {
      parts.namespace().close();
      statisticsBean.unregister();
      configurationBean.unregister();
      manager.forget(parts.namespace().settings().name(), this);
      parts.listeners().close();
      Resources.close(parts.namespace().settings(), resources);
    }
  }

  @SuppressWarnings("unchecked")
  private static <T> Class<T> boxed(Class<T> type) {
    return (Class<T>) MethodType.methodType(type).wrap().returnType();
  }
}
