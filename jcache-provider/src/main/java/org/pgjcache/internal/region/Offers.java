package org.pgjcache.internal.region;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.ToIntFunction;
import org.pgjcache.internal.base.Chore;
import org.pgjcache.internal.base.Workers;
import org.pgjcache.internal.codec.Key;

/**
 * Gathers the values that a large query offers, to store them in few statements. Fences make any
 * delay safe.
 */
final class Offers {
  private static final Duration LINGER = Duration.ofMillis(1);

  /** Beyond this the offering thread stores them itself, which bounds the memory. */
  private static final int MOST_WAITING = 2000;

  record Offer(Key key, Object value, long began) {}

  private final ToIntFunction<List<Offer>> store;
  private final Map<Key, Offer> waiting = new ConcurrentHashMap<>();
  private final ReentrantLock storing = new ReentrantLock();
  private final Chore flushing;

  Offers(Workers workers, ToIntFunction<List<Offer>> store) {
    this.store = store;
    this.flushing = new Chore(workers, this::flush);
  }

  void add(Offer offer) {
    waiting.merge(offer.key(), offer, (one, other) -> one.began() > other.began() ? one : other);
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
      List<Offer> batch = List.copyOf(waiting.values());
      try {
        if (!batch.isEmpty()) {
          var unused = store.applyAsInt(batch);
        }
      } finally {
        batch.forEach(
            offer ->
                waiting.computeIfPresent(
                    offer.key(), (key, latest) -> latest.began() == offer.began() ? null : latest));
      }
    } finally {
      storing.unlock();
    }
  }
}
