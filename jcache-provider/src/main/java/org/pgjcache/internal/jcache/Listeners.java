package org.pgjcache.internal.jcache;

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
import org.pgjcache.internal.codec.Key;
import org.pgjcache.internal.config.Setting;
import org.pgjcache.internal.node.Namespace;
import org.pgjcache.internal.node.Node;
import org.pgjcache.internal.store.Cell;
import org.pgjcache.internal.store.Event;
import org.pgjcache.internal.store.Interest;
import org.pgjcache.internal.store.Result;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A cache's listeners on this node.
 *
 * <p>Each key's events arrive in commit order. A local write holds the key's turn from before its
 * statement until its events are delivered, and mail from other nodes waits for that turn. If
 * earlier mail is still undelivered, the statement puts the local events in the mail behind it.
 */
final class Listeners<K, V> implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Listeners.class);

  private final Node node;
  private final Namespace namespace;
  private final Items<K, V> items;
  private final List<Registration<K, V>> registrations = new CopyOnWriteArrayList<>();
  private final KeyLocks turns = new KeyLocks();

  @SuppressWarnings("ThreadLocalUsage") // empty between calls
  private final ThreadLocal<Queue<Runnable>> undelivered = new ThreadLocal<>();

  Listeners(Node node, Namespace namespace, Items<K, V> items) {
    this.node = node;
    this.namespace = namespace;
    this.items = items;
  }

  boolean any() {
    return !registrations.isEmpty();
  }

  /** Returns once writes on other nodes are heard. */
  void register(CacheEntryListenerConfiguration<K, V> configuration, Cache<K, V> source) {
    registrations.add(
        new Registration<>(configuration, source, items, namespace.counts(), node.workers()));
    subscribe();
  }

  void deregister(CacheEntryListenerConfiguration<K, V> configuration) {
    for (Registration<K, V> registration : List.copyOf(registrations)) {
      if (registration.configuration.equals(configuration)) {
        registrations.remove(registration);
        registration.close();
      }
    }
    subscribe();
  }

  /** Takes the turns of keys that are in order. */
  KeyLocks.Held takeTurns(List<Cell> cells) {
    var deadline = new Deadline(node.database().settings().lockTimeout());
    KeyLocks.Held held = turns.none();
    for (Cell cell : cells) {
      if (!held.take(cell.key(), deadline)) {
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
  void tell(List<Cell> cells, List<Result> results, Consumer<Throwable> failures) {
    Queue<Runnable> outer = undelivered.get();
    Queue<Runnable> deliveries = outer != null ? outer : new ArrayDeque<>();
    for (int i = 0; i < cells.size(); i++) {
      for (Event event :
          results.get(i).mailed()
              ? List.<Event>of()
              : eventsOf(cells.get(i).key(), results.get(i))) {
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
        deliveries.remove().run();
      }
    } finally {
      if (outer == null) {
        undelivered.remove();
      }
    }
  }

  @Override
  public void close() {
    registrations.forEach(Registration::close);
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
    try (KeyLocks.Held unused = takeTurns(List.of(Cell.of(event.key())))) {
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
