package org.pgjcache.internal.jcache;

import java.lang.invoke.MethodType;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.cache.Cache;
import javax.cache.configuration.CacheEntryListenerConfiguration;
import org.pgjcache.PgCacheConfiguration;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.jcache.entry.TypedEntries;
import org.pgjcache.internal.jcache.event.Listeners;
import org.pgjcache.internal.jcache.integration.Integrations;
import org.pgjcache.internal.jcache.management.ConfigurationBean;
import org.pgjcache.internal.jcache.management.MBeanRegistration;
import org.pgjcache.internal.jcache.management.Statistics;
import org.pgjcache.internal.jcache.read.BackgroundLoads;
import org.pgjcache.internal.node.Namespace;
import org.pgjcache.internal.node.Node;
import org.pgjcache.internal.node.TypedValues;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.connection.Session;
import org.pgjcache.internal.store.entry.Tags;

/** One open cache's configuration, MBeans and resources, from creation to close. */
final class Lifecycle<K, V> {
  final TableCacheManager manager;
  final String name;
  final Database database;
  final Namespace namespace;
  final TypedEntries<K, V> entries;
  final Node node;

  /** The operations outside any transaction. */
  final Operations<K, V> plain;

  private final Wiring<K, V> wiring;
  private final Statistics statistics;
  private final Listeners<K, V> listeners;
  private final PgCacheConfiguration<K, V> configuration;
  private final Integrations<K, V> integrations;
  private final MBeanRegistration statisticsBean;
  private final MBeanRegistration configurationBean;
  private final AtomicBoolean closed = new AtomicBoolean();

  Lifecycle(
      TableCacheManager manager, Node node, String name, PgCacheConfiguration<K, V> configuration) {
    this.manager = manager;
    this.node = node;
    this.name = name;
    this.configuration = configuration;
    CacheSettings settings = node.settings().cache(name, configuration.getSettings());
    integrations = new Integrations<>(settings, configuration);
    database = node.database();
    namespace = node.open(settings);
    try {
      Class<V> valueType = boxed(configuration.getValueType());
      entries =
          new TypedEntries<>(
              settings,
              boxed(configuration.getKeyType()),
              valueType,
              new TypedValues<>(namespace, valueType));
    } catch (RuntimeException e) {
      namespace.close();
      throw e;
    }
    statistics = new Statistics(namespace.counts());
    listeners =
        new Listeners<>(namespace, entries, node.workers(), database.settings().lockTimeout());
    wiring = new Wiring<>(node, namespace, entries, statistics, listeners, integrations);
    plain = wiring.operationsOn(database, Tags.NONE);
    statisticsBean = new MBeanRegistration("CacheStatistics", manager.getURI(), name, statistics);
    configurationBean =
        new MBeanRegistration(
            "CacheConfiguration", manager.getURI(), name, new ConfigurationBean(this::snapshot));
  }

  /** Switches on what the configuration asks for. */
  void start(Cache<K, V> cache) {
    PgCacheConfiguration<K, V> initial = snapshot();
    setStatistics(initial.isStatisticsEnabled() || namespace.settings().statistics());
    setManagement(initial.isManagementEnabled());
    initial
        .getCacheEntryListenerConfigurations()
        .forEach(listener -> listeners.register(listener, cache));
  }

  Operations<K, V> operationsOn(Session session, Tags tags) {
    return session instanceof Database && tags.isEmpty()
        ? plain
        : wiring.operationsOn(session, tags);
  }

  BackgroundLoads<K, V> backgroundLoads(Tags tags) {
    return new BackgroundLoads<>(
        entries.cache(),
        operationsOn(database, tags).loads(),
        integrations.loader(),
        node.workers());
  }

  /** For a caller that has its own view of the values, and tells the writer itself. */
  Operations<K, V> operationsFor(TypedValues<V> values, Tags tags) {
    return wiring.operationsOn(
        database,
        new TypedEntries<>(entries.cache(), entries.keyType(), entries.valueType(), values),
        null,
        tags);
  }

  synchronized PgCacheConfiguration<K, V> snapshot() {
    return new PgCacheConfiguration<>(configuration);
  }

  synchronized void setStatistics(boolean enabled) {
    configuration.setStatisticsEnabled(enabled);
    statistics.setEnabled(enabled);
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
    listeners.register(listener, cache);
  }

  void deregister(CacheEntryListenerConfiguration<K, V> listener) {
    synchronized (this) {
      configuration.removeCacheEntryListenerConfiguration(listener);
    }
    listeners.deregister(listener);
  }

  boolean isClosed() {
    return closed.get();
  }

  void close() {
    if (closed.compareAndSet(false, true)) {
      namespace.close();
      statisticsBean.unregister();
      configurationBean.unregister();
      manager.forget(name, this);
      listeners.close();
      integrations.close();
    }
  }

  @SuppressWarnings("unchecked")
  private static <T> Class<T> boxed(Class<T> type) {
    return (Class<T>) MethodType.methodType(type).wrap().returnType();
  }
}
