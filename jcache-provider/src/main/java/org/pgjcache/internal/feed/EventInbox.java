package org.pgjcache.internal.feed;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.pgjcache.internal.base.BackgroundTask;
import org.pgjcache.internal.base.Counts;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.Workers;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.config.Setting;
import org.pgjcache.internal.store.feed.Event;
import org.pgjcache.internal.store.feed.EventStore;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Hands other nodes' events to this node's listeners, in order and once each, on a thread that
 * nothing else needs.
 */
public final class EventInbox {
  private static final Logger LOG = LoggerFactory.getLogger(EventInbox.class);
  private static final ThreadLocal<Boolean> DELIVERING = new ThreadLocal<>();

  private final CacheSettings cache;
  private final EventStore store;
  private final Counts counts;
  private final BackgroundTask draining;
  private volatile boolean closed;
  private volatile Consumer<Event> recipient = event -> {};

  /** Delivered but not yet deleted: if deleting fails, they must not be delivered again. */
  private final List<Long> delivered = new ArrayList<>();

  private Deadline lossCheckDue = new Deadline(Duration.ZERO);

  public EventInbox(CacheSettings cache, EventStore store, Counts counts, Workers workers) {
    this.cache = cache;
    this.store = store;
    this.counts = counts;
    this.draining = new BackgroundTask(workers, this::drain);
  }

  public void deliverTo(Consumer<Event> newRecipient) {
    recipient = newRecipient;
  }

  /** Returns whether the caller is a listener. */
  static boolean isDelivering() {
    return DELIVERING.get() != null;
  }

  void check() {
    draining.request();
  }

  /** Counts a loss of unknown length. */
  public void noteGap(String reason) {
    counts.lostEvents.increment();
    LOG.warn(cache.say("listeners may have missed events: " + reason));
  }

  /**
   * A cache that is opened again under the same name has the same queue, which this must then leave
   * alone.
   */
  void close() {
    closed = true;
  }

  /**
   * Runs a listener. Its own writes do not wait for listeners, which may be waiting for the key
   * that it is hearing of.
   */
  public static void deliver(Runnable listener) {
    boolean nested = isDelivering();
    DELIVERING.set(true);
    try {
      listener.run();
    } finally {
      if (!nested) {
        DELIVERING.remove();
      }
    }
  }

  private void drain() {
    if (closed) {
      return;
    }
    do {
      if (!delivered.isEmpty()) {
        store.delete(delivered);
        delivered.clear();
      }
      countLosses();
      for (EventStore.Queued queued : store.oldest()) {
        if (closed) {
          return;
        }
        deliver(() -> recipient.accept(queued.event()));
        delivered.add(queued.id());
      }
    } while (!delivered.isEmpty());
  }

  private void countLosses() {
    if (lossCheckDue.hasPassed()) {
      lossCheckDue = new Deadline(Duration.ofSeconds(1));
      long lost = store.takeLostCount();
      if (lost > 0) {
        counts.lostEvents.add(lost);
        LOG.warn(
            cache.say(
                "listeners missed "
                    + lost
                    + " events, which waited longer than "
                    + Setting.EVENT_RETENTION));
      }
    }
  }
}
