package org.pgjcache;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import javax.cache.Cache;
import javax.cache.configuration.MutableCacheEntryListenerConfiguration;
import javax.cache.event.CacheEntryCreatedListener;
import javax.cache.event.CacheEntryEvent;
import javax.cache.event.CacheEntryExpiredListener;
import javax.cache.event.CacheEntryRemovedListener;
import javax.cache.event.CacheEntryUpdatedListener;
import javax.cache.event.EventType;

/** A listener that writes down what it hears, as {@code TYPE key old>new}. */
class Recorder<K, V>
    implements CacheEntryCreatedListener<K, V>,
        CacheEntryUpdatedListener<K, V>,
        CacheEntryRemovedListener<K, V>,
        CacheEntryExpiredListener<K, V> {
  final List<String> heard = Collections.synchronizedList(new ArrayList<>());

  static <K, V> Recorder<K, V> synchronous(Cache<K, V> cache) {
    return new Recorder<K, V>().listenTo(cache, Mode.SYNCHRONOUS);
  }

  enum Mode {
    SYNCHRONOUS,
    ASYNCHRONOUS
  }

  Recorder<K, V> listenTo(Cache<K, V> cache, Mode mode) {
    cache.registerCacheEntryListener(
        new MutableCacheEntryListenerConfiguration<K, V>(
            () -> this, null, true, mode == Mode.SYNCHRONOUS));
    return this;
  }

  List<String> events() {
    return List.copyOf(heard);
  }

  void hear(CacheEntryEvent<? extends K, ? extends V> event) {
    boolean gone =
        event.getEventType() == EventType.REMOVED || event.getEventType() == EventType.EXPIRED;
    heard.add(
        event.getEventType()
            + " "
            + event.getKey()
            + " "
            + brief(event.getOldValue())
            + ">"
            + (gone ? null : brief(event.getValue())));
  }

  private static String brief(Object value) {
    return value instanceof byte[] bytes ? bytes.length + "B" : String.valueOf(value);
  }

  @Override
  public void onCreated(Iterable<CacheEntryEvent<? extends K, ? extends V>> events) {
    events.forEach(this::hear);
  }

  @Override
  public void onUpdated(Iterable<CacheEntryEvent<? extends K, ? extends V>> events) {
    events.forEach(this::hear);
  }

  @Override
  public void onRemoved(Iterable<CacheEntryEvent<? extends K, ? extends V>> events) {
    events.forEach(this::hear);
  }

  @Override
  public void onExpired(Iterable<CacheEntryEvent<? extends K, ? extends V>> events) {
    events.forEach(this::hear);
  }
}
