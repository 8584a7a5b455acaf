package org.pgjcache.internal.jcache.event;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.configuration.CacheEntryListenerConfiguration;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.KeyLocks;
import org.pgjcache.internal.base.Workers;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.config.Setting;
import org.pgjcache.internal.feed.EventInbox;
import org.pgjcache.internal.jcache.entry.TypedEntries;
import org.pgjcache.internal.node.Namespace;
import org.pgjcache.internal.store.entry.EncodedEntry;
import org.pgjcache.internal.store.entry.Result;
import org.pgjcache.internal.store.feed.Event;
import org.pgjcache.internal.store.feed.Interest;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A cache's listeners on this node.
 *
 * <p>Each key's events arrive in commit order. A local write holds the key's turn from before its
 * statement until its events are delivered, and events from other nodes wait for that turn. If
 * earlier ones are still queued in the table, the statement queues the local events behind them.
 */
public final class Listeners<K, V> implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Listeners.class);

  private final Workers workers;
  private final Duration lockTimeout;
  private final Namespace namespace;
  private final TypedEntries<K, V> items;
  private final List<RegisteredListener<K, V>> registrations = new CopyOnWriteArrayList<>();
  private final KeyLocks turns = new KeyLocks();

  @SuppressWarnings("ThreadLocalUsage") // empty between calls
  private final ThreadLocal<Queue<Runnable>> undelivered = new ThreadLocal<>();

  public Listeners(
      Namespace namespace, TypedEntries<K, V> items, Workers workers, Duration lockTimeout) {
    this.workers = workers;
    this.lockTimeout = lockTimeout;
    this.namespace = namespace;
    this.items = items;
  }

  public boolean any() {
    return !registrations.isEmpty();
  }

  /** Returns once writes on other nodes are heard. */
  public void register(CacheEntryListenerConfiguration<K, V> configuration, Cache<K, V> source) {
    registrations.add(
        new RegisteredListener<>(configuration, source, items, namespace.counts(), workers));
    subscribe();
  }

  public void deregister(CacheEntryListenerConfiguration<K, V> configuration) {
    for (RegisteredListener<K, V> registration : List.copyOf(registrations)) {
      if (registration.configuration.equals(configuration)) {
        registrations.remove(registration);
        registration.close();
      }
    }
    subscribe();
  }

  /** Takes the turns of keys that are in order. */
  public KeyLocks.Held takeTurns(List<EncodedEntry> entries) {
    var deadline = new Deadline(lockTimeout);
    KeyLocks.Held held = turns.none();
    for (EncodedEntry entry : entries) {
      if (!held.take(entry.key(), deadline)) {
        held.close();
        throw new CacheException(
            items
                .cache()
                .say(
                    "a synchronous listener kept the key for longer than "
                        + Setting.LOCK_TIMEOUT
                        + ", or this thread was interrupted"));
      }
    }
    return held;
  }

  /**
   * Tells every listener what a local write did, even if some fail. A listener that writes comes
   * back here, and first delivers the rest of the outer write's events, which are older than its
   * own.
   */
  public void tell(List<EncodedEntry> entries, List<Result> results, Consumer<Throwable> failures) {
    Queue<Runnable> outer = undelivered.get();
    Queue<Runnable> deliveries = outer != null ? outer : new ArrayDeque<>();
    for (int i = 0; i < entries.size(); i++) {
      for (Event event :
          results.get(i).queued()
              ? List.<Event>of()
              : eventsOf(entries.get(i).key(), results.get(i))) {
        registrations.forEach(
            registration ->
                deliveries.add(
                    () -> {
                      try {
                        registration.accept(event);
                      } catch (RuntimeException | Error e) {
                        failures.accept(e);
                      }
                    }));
      }
    }
    undelivered.set(deliveries);
    try {
      while (!deliveries.isEmpty()) {
        EventInbox.deliver(deliveries.remove());
      }
    } finally {
      if (outer == null) {
        undelivered.remove();
      }
    }
  }

  @Override
  public void close() {
    registrations.forEach(RegisteredListener::close);
    registrations.clear();
  }

  private static List<Event> eventsOf(Key key, Result result) {
    var events = new ArrayList<Event>(2);
    if (result.lapsed() != null) {
      events.add(new Event(Event.Kind.EXPIRED, key, null, result.lapsed()));
    }
    if (result.kind() == Result.Kind.CREATED
        || result.kind() == Result.Kind.UPDATED
        || result.kind() == Result.Kind.REMOVED) {
      events.add(
          new Event(
              Event.Kind.valueOf(result.kind().name()), key, result.after(), result.before()));
    }
    return events;
  }

  private void receive(Event event) {
    try (KeyLocks.Held unused = takeTurns(List.of(EncodedEntry.of(event.key())))) {
      registrations.forEach(registration -> registration.acceptOrLog(event));
    }
  }

  private synchronized void subscribe() {
    Interest interest =
        registrations.stream()
            .map(
                registration ->
                    registration.configuration.isSynchronous()
                        ? Interest.SYNCHRONOUS_EVENTS
                        : Interest.EVENTS)
            .reduce(Interest.NONE, Interest::and);
    if (!namespace.listen(interest, this::receive)) {
      LOG.warn(
          items
              .cache()
              .say(
                  "the listener will hear other nodes once the feed is up and their open transactions have ended"));
    }
  }
}
