package org.pgjcache.internal.region;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Predicate;
import java.util.function.ToIntFunction;
import org.pgjcache.internal.base.BackgroundTask;
import org.pgjcache.internal.base.Workers;
import org.pgjcache.internal.codec.key.Key;

/**
 * Gathers the values that a large query offers, to store them in few statements. Fences make any
 * delay safe.
 */
final class FillBatcher {
  private static final Duration LINGER = Duration.ofMillis(1);

  /** Beyond this the offering thread stores them itself, which bounds the memory. */
  private static final int MOST_WAITING = 2000;

  record Fill(Key key, Object value, long began, Predicate<Object> usable) {}

  private final ToIntFunction<List<Fill>> store;
  private final Map<Key, Fill> waiting = new ConcurrentHashMap<>();
  private final ReentrantLock storing = new ReentrantLock();
  private final BackgroundTask flushing;

  FillBatcher(Workers workers, ToIntFunction<List<Fill>> store) {
    this.store = store;
    this.flushing = new BackgroundTask(workers, this::flush);
  }

  void add(Fill fill) {
    waiting.merge(fill.key(), fill, (one, other) -> one.began() > other.began() ? one : other);
    if (waiting.size() >= MOST_WAITING) {
      flush();
    } else {
      flushing.requestAfter(LINGER);
    }
  }

  boolean mayHold(Key key) {
    return waiting.containsKey(key);
  }

  /**
   * Returns once everything offered before has been stored or refused. Each statement's time-out
   * bounds the wait.
   */
  void flush() {
    storing.lock();
    try {
      List<Fill> batch = List.copyOf(waiting.values());
      try {
        if (!batch.isEmpty()) {
          var unused = store.applyAsInt(batch);
        }
      } finally {
        batch.forEach(
            fill ->
                waiting.computeIfPresent(
                    fill.key(), (key, latest) -> latest.began() == fill.began() ? null : latest));
      }
    } finally {
      storing.unlock();
    }
  }
}
