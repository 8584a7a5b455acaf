package org.pgjcache.internal.node;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.ToLongFunction;
import org.pgjcache.internal.base.BackgroundTask;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.Workers;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.entry.Batches;
import org.pgjcache.internal.store.entry.SweepStore;

/**
 * Keeps a cache within its size bound, with no shared counter and no write on read. A node trims
 * each time it has written a few percent of the bound, so the scan that a trim takes is a constant
 * cost per write.
 */
final class SizeBound implements AutoCloseable {

  // Shares of the bound, in billionths.
  private static final long WHOLE = 1_000_000_000;
  private static final long TRIM_AT = WHOLE / 100 * 2;
  private static final long WAIT_AT = WHOLE / 100 * 5;

  private static final int MOST_VICTIMS = 250_000;

  private final CacheSettings cache;
  private final Database database;
  private final ToLongFunction<List<Key>> evict;
  private final boolean bounded;
  private final AtomicLong untrimmed = new AtomicLong();
  private final BackgroundTask trimming;
  private final BackgroundTask settling;
  private volatile Duration lastTrim = Duration.ZERO;
  private volatile boolean closed;

  SizeBound(
      CacheSettings cache, Database database, Workers workers, ToLongFunction<List<Key>> evict) {
    this.cache = cache;
    this.database = database;
    this.evict = evict;
    this.bounded =
        cache.maxEntries() != CacheSettings.UNBOUNDED || cache.maxSize() != CacheSettings.UNBOUNDED;
    this.trimming = new BackgroundTask(workers, this::trim);
    this.settling = new BackgroundTask(workers, trimming::request);
    if (bounded) {
      settle();
    }
  }

  void noteWrite(long bytes) {
    if (bounded) {
      long share =
          1
              + (long)
                  (WHOLE
                      * Math.max(
                          1.0 / (double) cache.maxEntries(),
                          (double) bytes / (double) cache.maxSize()));
      if (untrimmed.addAndGet(share) >= TRIM_AT) {
        trimming.request();
      }
      settle();
    }
  }

  void awaitRoom() {
    if (untrimmed.get() >= WAIT_AT) {
      var deadline = new Deadline(database.settings().statementTimeout());
      while (untrimmed.get() >= WAIT_AT && !deadline.hasPassed() && !closed) {
        deadline.pause();
      }
    }
  }

  @Override
  public void close() {
    closed = true;
  }

  /**
   * Trims what little is left once writes pause, spending at most a twentieth of the time on it.
   */
  private void settle() {
    settling.requestAfter(database.settings().sweepInterval().plus(lastTrim.multipliedBy(20)));
  }

  private void trim() {
    long covered = untrimmed.get();
    long start = System.nanoTime();
    try {
      boolean more = !closed;
      while (more) {
        List<Key> victims =
            new SweepStore(database)
                .overflow(cache.name(), cache.maxEntries(), cache.maxSize(), MOST_VICTIMS);
        long evicted = Batches.of(victims, key -> 0).stream().mapToLong(evict).sum();
        more = victims.size() == MOST_VICTIMS && evicted > 0 && !closed;
      }
    } finally {
      untrimmed.addAndGet(-covered);
      lastTrim = Duration.ofNanos(System.nanoTime() - start);
    }
  }
}
