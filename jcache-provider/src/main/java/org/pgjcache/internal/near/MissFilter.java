package org.pgjcache.internal.near;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.BackgroundTask;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.base.Workers;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.config.Setting;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Knows that keys are absent. It is loaded from the table while it is already being told of writes,
 * so no key slips between the two.
 *
 * <p>It never removes a fingerprint: a removal reported twice, or for a key it never held, would
 * take out another key's. Instead it is rebuilt once enough keys have gone or it is nearly full,
 * and the old table answers until the new one is ready. Its tables count against the memory budget,
 * and while that has no room for one, the filter rules nothing out.
 */
final class MissFilter {
  private static final Logger LOG = LoggerFactory.getLogger(MissFilter.class);

  /** Twelve bits a slot. */
  private static final double FALSE_POSITIVE_RATE = 0.002;

  private static final long SMALLEST = 1 << 10;
  private static final long LARGEST = 1_000_000_000;
  private static final Duration SHORTEST_LIFE = Duration.ofSeconds(10);

  /** Each try counts the cache's rows. */
  private static final Duration PAUSE_WITHOUT_ROOM = Duration.ofMinutes(1);

  /** A table that takes no more is useless, as it would hide the key that did not fit. */
  private static final class Table {
    final CuckooTable fingerprints;
    final long capacity;
    final MemoryBudget.Room room;
    final Deadline youth = new Deadline(SHORTEST_LIFE);
    final AtomicLong removals = new AtomicLong();
    volatile boolean full;

    Table(long capacity, MemoryBudget.Room room) {
      this.room = room;
      this.capacity = capacity;
      this.fingerprints = new CuckooTable(capacity, FALSE_POSITIVE_RATE);
    }

    void add(long hash) {
      if (!full && fingerprints.addIfAbsent(hash) == CuckooTable.Insertion.FULL) {
        full = true;
      }
    }
  }

  private final CacheSettings cache;
  private final KeySource keys;
  private final MemoryBudget budget;
  private final BackgroundTask building;
  private volatile @Nullable Table ready;
  private volatile @Nullable Table next;
  private volatile boolean stopped;
  private volatile @Nullable Deadline pause;
  private long leastCapacity = SMALLEST;

  MissFilter(CacheSettings cache, KeySource keys, Workers workers, MemoryBudget budget) {
    this.cache = cache;
    this.budget = budget;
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
    release(ready);
  }

  private boolean isDue() {
    Deadline paused = pause;
    if (paused != null && !paused.hasPassed()) {
      return false;
    }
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
    long capacity = Math.min(LARGEST, Math.max(leastCapacity, 2 * keys.count()));
    MemoryBudget.Room room = reserve(CuckooTable.bytesFor(capacity, FALSE_POSITIVE_RATE));
    if (room != null) {
      load(capacity, room);
    }
  }

  private void load(long capacity, MemoryBudget.Room room) {
    boolean complete = false;
    try {
      var table = new Table(capacity, room);
      next = table;
      complete =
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
        answerFrom(table);
      }
    } finally {
      next = null;
      if (!complete || stopped) {
        room.close();
      }
    }
  }

  /** Finds room for a new table, if need be by giving up the old one first. */
  private MemoryBudget.@Nullable Room reserve(long bytes) {
    MemoryBudget.Room room = budget.reserve(bytes);
    if (room == null) {
      answerFrom(null);
      room = budget.reserve(bytes);
    }
    if (room == null) {
      if (pause == null) {
        LOG.warn(
            cache.say(
                "reads of absent keys go to the table, as the miss filter needs "
                    + Messages.size(bytes)
                    + " and all filters together get half of "
                    + Setting.NEAR_CACHE_TOTAL
                    + " ("
                    + Messages.size(budget.bytes())
                    + "); raise it"));
      }
      pause = new Deadline(PAUSE_WITHOUT_ROOM);
    }
    return room;
  }

  private void answerFrom(@Nullable Table table) {
    Table old = ready;
    ready = table;
    release(old);
  }

  private static void release(@Nullable Table table) {
    if (table != null) {
      table.room.close();
    }
  }
}
