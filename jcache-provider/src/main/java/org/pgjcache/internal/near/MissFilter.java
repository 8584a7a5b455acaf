package org.pgjcache.internal.near;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.BackgroundTask;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.Workers;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Knows that keys are absent. It is loaded from the table while it is already being told of writes,
 * so no key slips between the two.
 *
 * <p>It never removes a fingerprint: a removal reported twice, or for a key it never held, would
 * take out another key's. Instead it is rebuilt once enough keys have gone or it is nearly full,
 * and the old table answers until the new one is ready.
 */
final class MissFilter {
  private static final Logger LOG = LoggerFactory.getLogger(MissFilter.class);

  /** Twelve bits a slot. */
  private static final double FALSE_POSITIVE_RATE = 0.002;

  private static final long SMALLEST = 1 << 14;
  private static final long LARGEST = 1_000_000_000;
  private static final Duration SHORTEST_LIFE = Duration.ofSeconds(10);

  /** A table that takes no more is useless, as it would hide the key that did not fit. */
  private static final class Table {
    final CuckooTable fingerprints;
    final long capacity;
    final Deadline youth = new Deadline(SHORTEST_LIFE);
    final AtomicLong removals = new AtomicLong();
    volatile boolean full;

    Table(long capacity) {
      this.capacity = capacity;
      this.fingerprints = new CuckooTable(capacity, FALSE_POSITIVE_RATE);
    }

    void add(long hash) {
      if (!full && fingerprints.addIfAbsent(hash) == CuckooTable.Insertion.FULL) {
        full = true;
      }
    }
  }

  private final KeySource keys;
  private final BackgroundTask building;
  private volatile @Nullable Table ready;
  private volatile @Nullable Table next;
  private volatile boolean stopped;
  private long leastCapacity = SMALLEST;

  MissFilter(KeySource keys, Workers workers) {
    this.keys = keys;
    this.building = new BackgroundTask(workers, this::build);
  }

  boolean rulesOut(long hash) {
    Table table = ready;
    return table != null && !table.fingerprints.mightContain(hash) && !table.full;
  }

  void add(long hash) {
    // In this order, a table that is being promoted is seen at least once.
    Table growing = next;
    Table answering = ready;
    if (growing != null) {
      growing.add(hash);
    }
    if (answering != null) {
      answering.add(hash);
    }
  }

  void noteRemoval() {
    Table table = ready;
    if (table != null) {
      table.removals.incrementAndGet();
    }
  }

  void rebuildIfDue() {
    if (next == null && isDue()) {
      building.request();
    }
  }

  void stop() {
    stopped = true;
  }

  private boolean isDue() {
    Table table = ready;
    if (table == null || table.full || table.fingerprints.count() > table.capacity) {
      return true;
    }
    return table.youth.hasPassed() && table.removals.get() > table.fingerprints.count() / 4;
  }

  private void build() {
    if (stopped || !isDue()) {
      return;
    }
    try {
      var table = new Table(Math.min(LARGEST, Math.max(leastCapacity, 2 * keys.count())));
      next = table;
      boolean complete =
          keys.pages()
              .allMatch(
                  page -> {
                    page.forEach(key -> table.add(key.hash()));
                    return !stopped && !table.full;
                  });
      // The count leaves out expired rows, so a table can fill while it is being loaded.
      leastCapacity =
          table.fingerprints.count() > table.capacity || table.full ? 2 * table.capacity : SMALLEST;
      if (complete) {
        ready = table;
      }
    } catch (CacheException e) {
      LOG.debug("The miss filter will be built later", e);
    } finally {
      next = null;
    }
  }
}
