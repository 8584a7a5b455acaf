package org.pgjcache.internal.jcache.event;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Semaphore;
import java.util.function.Consumer;
import org.pgjcache.internal.base.BackgroundTask;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.Workers;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.store.feed.Event;

/** An asynchronous listener's backlog, bounded in events and in bytes, and worked off in order. */
final class EventQueue {
  /** An event takes one place, and one more for each of these. */
  private static final int BYTES_PER_PLACE = 4096;

  private final CacheSettings cache;
  private final Semaphore room;
  private final Queue<Event> events = new ConcurrentLinkedQueue<>();
  private final BackgroundTask draining;
  private volatile boolean overflowing;

  EventQueue(CacheSettings cache, Workers workers, Consumer<Event> listener) {
    this.cache = cache;
    this.room = new Semaphore(cache.listenerQueueSize());
    this.draining =
        new BackgroundTask(
            workers,
            () -> {
              for (Event event = events.poll(); event != null; event = events.poll()) {
                room.release(places(event));
                listener.accept(event);
              }
              overflowing = false;
            });
  }

  /**
   * Waits for room, but not again until a listener that once made it wait in vain has caught up.
   * Returns false if the event is lost.
   */
  boolean offer(Event event) {
    if (!room.tryAcquire(places(event))
        && (overflowing
            || !new Deadline(cache.listenerTimeout()).tryAcquire(room, places(event)))) {
      overflowing = true;
      return false;
    }
    events.add(event);
    draining.request();
    return true;
  }

  private int places(Event event) {
    return (int) Math.min(cache.listenerQueueSize(), 1 + event.size() / BYTES_PER_PLACE);
  }
}
