package org.pgjcache.internal.near;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.time.Duration;
import java.util.Collections;
import java.util.Iterator;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.BooleanSupplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.key.Key;

/**
 * Copies by the hash of their key, within one cache's own bound and counted against the budget.
 *
 * <p>A copy's weight and its shortcut change only under the map's lock for its key. So a shortcut
 * never leads to a copy that has left the map, and the budget gets back just what it was charged.
 */
@SuppressWarnings("ReferenceEquality") // a copy is known by identity
final class CopyMap implements ClockHand.Source {
  private static final int FIRST_CAPACITY = 4;
  private static final int SHORTCUTS_A_COPY = 8;
  private static final int MOST_SHORTCUTS = 1 << 16;

  /** What the map's table and its frequency sketch take for each copy that they have room for. */
  private static final int SLOT_BYTES = 16;

  /** Recording a use costs more than the look-up, and a sample of uses tells eviction as much. */
  private static final int ONE_IN = 64;

  /** Keeps the feed's thread for well under a millisecond. */
  private static final int PURGED_AT_ONCE = 1024;

  private final MemoryBudget budget;
  private final Departures departures;
  private final long heaviest;
  private final Cache<Long, Copy> copies;
  private final MemoryBudget.Room forCopies;
  private final MemoryBudget.Room forVacancies;
  private final MemoryBudget.Room forTables;
  private volatile long capacity = FIRST_CAPACITY;

  /**
   * Leads straight to most of the map's copies. A hit is bound by cache misses, and this saves some
   * of them. It is only ever replaced by an empty array, which reads then fill.
   */
  private volatile AtomicReferenceArray<@Nullable Copy> shortcuts =
      new AtomicReferenceArray<>(shortcutsFor(FIRST_CAPACITY));

  /** Only the thread that moves the clock's hand touches this. */
  private @Nullable Iterator<Copy> round;

  /** Only the feed's thread touches this. */
  private Iterator<Copy> unpurged = Collections.emptyIterator();

  /** Is told, under the key's lock, of each copy that leaves the map or is refused by it. */
  interface Departures {
    void note(long hash, Copy gone, @Nullable Copy successor);
  }

  CopyMap(long bound, MemoryBudget budget, Departures departures) {
    this.departures = departures;
    this.budget = budget;
    this.heaviest = Math.min(Integer.MAX_VALUE, Math.min(bound, budget.bytes()));
    this.copies =
        Caffeine.newBuilder()
            .executor(Runnable::run)
            .maximumWeight(bound)
            .<Long, Copy>weigher((hash, copy) -> copy.weight())
            .<Long, Copy>evictionListener(
                (hash, copy, cause) -> release(requireNonNull(hash), requireNonNull(copy), null))
            .build();
    this.forTables = budget.open();
    this.forVacancies = budget.open();
    this.forCopies = budget.open(this);
  }

  @Nullable Copy find(Key key) {
    var direct = shortcuts;
    Copy shortcut = direct.get(slot(direct, key.hash()));
    boolean sampled = (ThreadLocalRandom.current().nextInt() & (ONE_IN - 1)) == 0;
    if (shortcut != null && !sampled && shortcut.isOf(key)) {
      return shortcut;
    }
    Copy copy =
        sampled ? copies.getIfPresent(key.hash()) : copies.policy().getIfPresentQuietly(key.hash());
    if (copy == null || !copy.isOf(key)) {
      return null;
    }
    if (shortcut == null) {
      copies.asMap().computeIfPresent(key.hash(), (same, kept) -> link(kept));
    }
    return copy;
  }

  /** Changes a key's copy under its lock. One that is too heavy is not kept. */
  void put(long hash, UnaryOperator<@Nullable Copy> change) {
    update(hash, change);
    if (copies.estimatedSize() > capacity) {
      grow();
    }
    budget.evictExcess();
  }

  /** Returns the key's copy, live or not, without counting a use. */
  @Nullable Copy peek(Key key) {
    Copy copy = copies.policy().getIfPresentQuietly(key.hash());
    return copy != null && copy.isOf(key) ? copy : null;
  }

  /**
   * Evicts some of the copies that have been vacant or expired for this long, going on where it
   * left off.
   */
  void purge(Duration dead) {
    long now = System.nanoTime();
    if (!unpurged.hasNext()) {
      unpurged = copies.asMap().values().iterator();
    }
    for (int seen = 0; seen < PURGED_AT_ONCE && unpurged.hasNext(); seen++) {
      Copy copy = unpurged.next();
      if (copy.deadNanos(now) > dead.toNanos()) {
        evict(copy);
      }
    }
  }

  /** Returns once no change to the key's copy that has begun is still under way. */
  void awaitChange(long hash) {
    copies.asMap().computeIfPresent(hash, (same, kept) -> kept);
  }

  void evict(Copy copy) {
    update(copy.hash(), old -> old == copy ? null : old);
  }

  /** Has a copy take on something of this size, if it is still kept and would not be too heavy. */
  void enlarge(Copy copy, long bytes, BooleanSupplier attach) {
    copies
        .asMap()
        .computeIfPresent(
            copy.hash(),
            (same, kept) -> {
              if (kept == copy && copy.weight() + bytes <= heaviest && attach.getAsBoolean()) {
                copy.addWeight(bytes);
                forCopies.add(bytes);
              }
              return kept;
            });
    budget.evictExcess();
  }

  @Override
  public @Nullable Copy nextCopy() {
    Iterator<Copy> rest = round != null ? round : copies.asMap().values().iterator();
    round = rest.hasNext() ? rest : null;
    return round == null ? null : rest.next();
  }

  long bytes() {
    return forCopies.bytes();
  }

  /** Returns whether the tables, which never shrink, are far too large for what is left in them. */
  boolean isHollow() {
    return capacity > 16 * (copies.estimatedSize() + FIRST_CAPACITY);
  }

  /** Gives all the room back. The caller must let go of the map. */
  void close() {
    forCopies.close();
    forVacancies.close();
    forTables.close();
  }

  /**
   * Does what {@link #put} does, for a change that takes no more room. It never waits for eviction.
   */
  void update(long hash, UnaryOperator<@Nullable Copy> change) {
    copies
        .asMap()
        .compute(
            hash,
            (same, old) -> {
              Copy next = change.apply(old);
              if (next == old) {
                return old;
              }
              boolean fits = next != null && next.weight() <= heaviest;
              if (old != null) {
                release(hash, old, next);
              }
              if (next != null && !fits) {
                departures.note(hash, next, null);
              }
              return next != null && fits ? admit(next) : null;
            });
  }

  private Copy admit(Copy copy) {
    copy.keptIn(this);
    roomOf(copy).add(copy.weight());
    return link(copy);
  }

  private MemoryBudget.Room roomOf(Copy copy) {
    return copy.isVacant() ? forVacancies : forCopies;
  }

  private Copy link(Copy copy) {
    var direct = shortcuts;
    direct.set(slot(direct, copy.hash()), copy);
    return copy;
  }

  private void release(long hash, Copy copy, @Nullable Copy successor) {
    var direct = shortcuts;
    direct.compareAndSet(slot(direct, hash), copy, null);
    copy.keptIn(null);
    roomOf(copy).add(-copy.weight());
    departures.note(hash, copy, successor);
  }

  private synchronized void grow() {
    if (copies.estimatedSize() > capacity) {
      long larger = 2 * capacity;
      if (shortcutsFor(larger) > shortcuts.length()) {
        shortcuts = new AtomicReferenceArray<>(shortcutsFor(larger));
      }
      forTables.add(tableBytes(larger) - forTables.bytes());
      capacity = larger;
    }
  }

  private static long tableBytes(long capacity) {
    return SLOT_BYTES * capacity + (long) Integer.BYTES * shortcutsFor(capacity);
  }

  private static int shortcutsFor(long capacity) {
    return (int) Math.min(MOST_SHORTCUTS, SHORTCUTS_A_COPY * capacity);
  }

  private static int slot(AtomicReferenceArray<?> direct, long hash) {
    return (int) hash & (direct.length() - 1);
  }
}
