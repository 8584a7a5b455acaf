package org.pgjcache.internal.jcache.read;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Semaphore;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Backoff;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.Throttle;
import org.pgjcache.internal.base.Workers;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.jcache.write.KeyBusyException;
import org.pgjcache.internal.near.Copy;
import org.pgjcache.internal.store.entry.Row;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Decides which of a cache's old entries this node reloads in the background, and when. A reload
 * that cannot start is left to a later read.
 */
public final class Refreshes {
  private static final Logger LOG = LoggerFactory.getLogger(Refreshes.class);
  private static final Duration FIRST_PAUSE = Duration.ofMillis(500);
  private static final Duration LONGEST_PAUSE = Duration.ofSeconds(30);
  private static final int MOST_REMEMBERED = 10_000;

  /** A key that is being reloaded, or could not be. */
  private static final class Attempt {
    final Backoff backoff = new Backoff(FIRST_PAUSE, LONGEST_PAUSE);
    private boolean running;
    private Deadline pause = new Deadline(Duration.ZERO);

    synchronized boolean begin() {
      boolean due = !running && pause.hasPassed();
      running |= due;
      return due;
    }

    synchronized void end(Duration next) {
      running = false;
      pause = new Deadline(next);
    }
  }

  private final CacheSettings cache;
  private final long afterNanos;
  private final Workers workers;
  private final Semaphore permits;
  private final Throttle warnings = new Throttle();
  private final @Nullable Cache<Long, Attempt> attempts;

  public Refreshes(CacheSettings cache, Workers workers, Semaphore permits) {
    this.cache = cache;
    this.afterNanos = cache.refreshAfter().map(Duration::toNanos).orElse(Long.MAX_VALUE);
    this.workers = workers;
    this.permits = permits;
    this.attempts =
        cache.refreshAfter().isEmpty()
            ? null
            : Caffeine.newBuilder().executor(Runnable::run).maximumSize(MOST_REMEMBERED).build();
  }

  boolean isOld(Copy copy) {
    return attempts != null && copy.ageNanos() >= afterNanos;
  }

  boolean isOld(Row row) {
    return row.isLive() && row.ageMicros() >= afterNanos / 1000;
  }

  /**
   * Has those of these keys reloaded that are due.
   *
   * @param reload asked on this thread, and only if there is work, for what does it on another
   */
  <K> void start(Map<Key, K> old, Function<List<K>, Runnable> reload) {
    if (attempts == null || permits.availablePermits() == 0) {
      return;
    }
    var begun = new HashMap<Key, Attempt>();
    for (Key key : old.keySet()) {
      Attempt attempt = attempts.get(key.hash(), same -> new Attempt());
      if (attempt.begin()) {
        begun.put(key, attempt);
      }
    }
    boolean permitted = !begun.isEmpty() && permits.tryAcquire();
    boolean started = false;
    try {
      if (permitted) {
        Runnable work =
            reload.apply(begun.keySet().stream().map(key -> requireNonNull(old.get(key))).toList());
        started = workers.tryRun(() -> run(work, begun));
      }
    } finally {
      if (!started) {
        begun.values().forEach(attempt -> attempt.end(Duration.ZERO));
        permits.release(permitted ? 1 : 0);
      }
    }
  }

  private void run(Runnable reload, Map<Key, Attempt> begun) {
    try {
      reload.run();
      begun.keySet().forEach(key -> requireNonNull(attempts).invalidate(key.hash()));
    } catch (KeyBusyException anotherNodeHasIt) {
      LOG.trace("A reload is left to whoever has the key");
    } catch (RuntimeException | Error e) {
      if (!Thread.currentThread().isInterrupted() && warnings.allows()) {
        LOG.warn(
            cache.say(
                "a reload failed, so the entry stays as it is until a later one or its expiry"),
            e);
      }
    } finally {
      begun.values().forEach(attempt -> attempt.end(attempt.backoff.next()));
      permits.release();
    }
  }
}
