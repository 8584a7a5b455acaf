package org.pgjcache.internal.jcache.event;

import java.util.List;
import javax.cache.Cache;
import javax.cache.configuration.CacheEntryListenerConfiguration;
import javax.cache.event.CacheEntryCreatedListener;
import javax.cache.event.CacheEntryEvent;
import javax.cache.event.CacheEntryEventFilter;
import javax.cache.event.CacheEntryExpiredListener;
import javax.cache.event.CacheEntryListener;
import javax.cache.event.CacheEntryRemovedListener;
import javax.cache.event.CacheEntryUpdatedListener;
import javax.cache.event.EventType;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Counts;
import org.pgjcache.internal.base.Throttle;
import org.pgjcache.internal.base.Workers;
import org.pgjcache.internal.config.Setting;
import org.pgjcache.internal.jcache.entry.TypedEntries;
import org.pgjcache.internal.jcache.integration.Resources;
import org.pgjcache.internal.store.feed.Event;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One listener, with its filter and, if it is asynchronous, its queue. */
final class RegisteredListener<K, V> implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(RegisteredListener.class);

  final CacheEntryListenerConfiguration<K, V> configuration;
  private final Cache<K, V> source;
  private final TypedEntries<K, V> items;
  private final Counts counts;
  private final CacheEntryListener<? super K, ? super V> listener;
  private final @Nullable CacheEntryEventFilter<? super K, ? super V> filter;
  private final @Nullable EventQueue queue;
  private final Throttle warnings = new Throttle();
  private volatile boolean closed;

  RegisteredListener(
      CacheEntryListenerConfiguration<K, V> configuration,
      Cache<K, V> source,
      TypedEntries<K, V> items,
      Counts counts,
      Workers workers) {
    this.configuration = configuration;
    this.source = source;
    this.items = items;
    this.counts = counts;
    this.listener = configuration.getCacheEntryListenerFactory().create();
    this.filter =
        configuration.getCacheEntryEventFilterFactory() == null
            ? null
            : configuration.getCacheEntryEventFilterFactory().create();
    this.queue =
        configuration.isSynchronous()
            ? null
            : new EventQueue(items.cache(), workers, this::callOrLog);
  }

  /** Calls a synchronous listener, which may throw, or queues the event. */
  void accept(Event event) {
    if (!wants(event.kind())) {
      return;
    }
    if (queue == null) {
      call(event);
    } else if (!queue.offer(event)) {
      lose("a listener is too slow for " + Setting.LISTENER_QUEUE_SIZE);
    }
  }

  /** Does the same where there is no caller to throw to. */
  void acceptOrLog(Event event) {
    logging(() -> accept(event));
  }

  @Override
  public void close() {
    closed = true;
    Resources.close(items.cache(), listener, filter);
  }

  private void callOrLog(Event event) {
    logging(() -> call(event));
  }

  private void logging(Runnable delivery) {
    try {
      delivery.run();
    } catch (RuntimeException | Error e) {
      LOG.warn(items.cache().say("a listener failed"), e);
    }
  }

  private boolean wants(Event.Kind kind) {
    return switch (kind) {
      case CREATED -> listener instanceof CacheEntryCreatedListener;
      case UPDATED -> listener instanceof CacheEntryUpdatedListener;
      case REMOVED -> listener instanceof CacheEntryRemovedListener;
      case EXPIRED -> listener instanceof CacheEntryExpiredListener;
    };
  }

  @SuppressWarnings("unchecked")
  private void call(Event event) {
    if (closed) {
      return;
    }
    K key = items.restore(event.key());
    V value = items.values().decode(event.key(), event.value());
    if (key == null || (value == null && event.value() != null)) {
      lose("an event cannot be decoded here");
      return;
    }
    V old =
        configuration.isOldValueRequired()
            ? items.values().decode(event.key(), event.oldValue())
            : null;
    var decoded = new EntryEvent<>(source, EventType.valueOf(event.kind().name()), key, value, old);
    if (filter != null && !filter.evaluate(decoded)) {
      return;
    }
    List<CacheEntryEvent<? extends K, ? extends V>> one = List.of(decoded);
    switch (event.kind()) {
      case CREATED -> ((CacheEntryCreatedListener<K, V>) listener).onCreated(one);
      case UPDATED -> ((CacheEntryUpdatedListener<K, V>) listener).onUpdated(one);
      case REMOVED -> ((CacheEntryRemovedListener<K, V>) listener).onRemoved(one);
      case EXPIRED -> ((CacheEntryExpiredListener<K, V>) listener).onExpired(one);
    }
  }

  private void lose(String reason) {
    counts.lostEvents.increment();
    if (warnings.allows()) {
      LOG.warn(items.cache().say("events are being lost, because " + reason));
    }
  }
}
