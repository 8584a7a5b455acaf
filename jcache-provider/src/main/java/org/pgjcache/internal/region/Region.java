package org.pgjcache.internal.region;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.Supplier;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.CacheMetrics;
import org.pgjcache.internal.base.Throttle;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.codec.shape.Immutability;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.near.Copy;
import org.pgjcache.internal.node.Namespace;
import org.pgjcache.internal.node.Node;
import org.pgjcache.internal.region.FillBatcher.Fill;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.entry.Batches;
import org.pgjcache.internal.store.entry.EncodedEntry;
import org.pgjcache.internal.store.entry.FenceWriter;
import org.pgjcache.internal.store.entry.FenceWriter.Stamped;
import org.pgjcache.internal.store.entry.FenceWriter.Target;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A cache that stays right while transactions change its source.
 *
 * <p>A writer locks a key before it changes the source, and unlocks it after its commit. A value is
 * accepted only from a transaction that began after the key's last unlock, and served only if that
 * was also after the region's floor. Times are the database's, in microseconds. Reads and offers
 * never throw. What {@link #get} returns is shared between readers, who must not change it.
 */
public final class Region {
  private static final Logger LOG = LoggerFactory.getLogger(Region.class);

  private final Database database;
  private final Namespace namespace;
  private final RegionValues values;
  private final FencedRows rows;
  private final KnownFences known = new KnownFences();
  private final FillBatcher batcher;
  private final Throttle warnings = new Throttle();

  Region(Node node, CacheSettings cache) {
    database = node.database();
    namespace = node.open(cache);
    values = new RegionValues(namespace);
    rows = new FencedRows(database, namespace, node.workers());
    batcher = new FillBatcher(node.workers(), this::fillAbsent);
    createMarks(List.of(FenceWriter.FLOOR));
  }

  public CacheMetrics metrics() {
    return namespace.counts();
  }

  /** Returns a key that is the same on every JVM: a name, then an identifier's canonical form. */
  public RegionKey key(String name, Object identifier) {
    return new RegionKey(values.keys().identify(name, identifier));
  }

  /** Returns the value, unless it was stored by a transaction that began after {@code notAfter}. */
  public @Nullable Object get(RegionKey asked, long notAfter) {
    Key key = asked.stored;
    Copy entry = find(key);
    if (entry != null && entry.fence() > notAfter) {
      known.note(key, entry.fence());
      return null;
    }
    return entry == null ? null : values.decodeShared(key, entry);
  }

  /** Returns an instance of the value that no other reader has. */
  public @Nullable Object getUnshared(RegionKey asked) {
    Copy entry = find(asked.stored);
    return entry == null ? null : values.decode(asked.stored, entry.stored());
  }

  /** Returns the value as it is now, to be offered later, or null if it cannot be stored. */
  public @Nullable Object copyOf(RegionKey key, Object value) {
    return quietly(
            () -> Optional.ofNullable(values.decode(key.stored, values.encode(key.stored, value))),
            Optional.empty())
        .orElse(null);
  }

  /** Returns whether nobody can change this value, or any part of it. */
  public static boolean isImmutable(Object value) {
    return Immutability.isProven(value);
  }

  /** Offers a value that a transaction loaded, and returns whether it was accepted. */
  public boolean offer(RegionKey key, Object value, long began) {
    return !known.bars(key.stored, began)
        && fill(List.of(new Fill(key.stored, value, began, any -> false))) > 0;
  }

  /** Returns whether a local copy has a value that passes the test. */
  public boolean hasCopy(RegionKey key, Predicate<Object> usable) {
    return isUsable(key.stored, peek(key.stored), usable);
  }

  /** Returns whether the region has a value that passes the test. Absence counts as no miss. */
  public boolean has(RegionKey key, Predicate<Object> usable) {
    return hasCopy(key, usable)
        || (!known.bars(key.stored, database.clock().lowerBound())
            && isUsable(key.stored, present(List.of(key.stored)).get(key.stored), usable));
  }

  /**
   * Offers a value in a batch with others, within milliseconds or on {@link #flush}.
   *
   * @param usable tells whether a value that is there already makes this one needless
   */
  public void offerSoon(RegionKey key, Object value, long began, Predicate<Object> usable) {
    batcher.add(new Fill(key.stored, value, began, usable));
  }

  public void flush() {
    batcher.flush();
  }

  /** Offers a value that may differ from the cached one, and has every node drop its copy. */
  public boolean refresh(RegionKey key, Object value, long began) {
    return offer(key, value, began)
        && quietly(
            () -> {
              namespace.announce(List.of(key.stored));
              return true;
            },
            false);
  }

  /** Locks an entry. Other nodes may serve their copies until {@link #awaitHeard} has returned. */
  public RegionLock lock(RegionKey key) {
    return take(key.stored, Target.ENTRY);
  }

  /** Locks every entry, and waits until all nodes have heard. */
  public RegionLock lockAll() {
    RegionLock lock = take(FenceWriter.FLOOR, Target.MARK);
    awaitHeard(lock);
    return lock;
  }

  /**
   * Locks a mark: from {@link #awaitHeard} until it is unlocked, {@link #changedAt} is in the
   * future on every node.
   */
  public RegionLock lockMark(String name) {
    return take(values.keys().identify(name), Target.MARK);
  }

  /**
   * Waits until every node has heard of this lock, and so of all that were taken before it. This
   * must come before they are unlocked.
   */
  public void awaitHeard(RegionLock lock) {
    namespace.await(lock.tickets);
  }

  /** Locks the same thing afresh. Both locks hold, each until it is unlocked or lapses. */
  public RegionLock lockAgain(RegionLock lock) {
    return take(lock.key, lock.target);
  }

  public void unlock(RegionLock lock) {
    release(lock, FencedRows.withNoValue(lock.key));
  }

  /** Unlocks, and leaves the new value if no other writer came between. Returns whether it did. */
  public boolean unlockWith(RegionLock lock, Object value, long began) {
    return release(
        lock,
        new Stamped(
            quietly(
                () -> new EncodedEntry(lock.key, values.encode(lock.key, value)),
                EncodedEntry.of(lock.key)),
            began));
  }

  /** Drops the value, and refuses those loaded before now. Locks stay. */
  public void evict(RegionKey key) {
    touch(key.stored, Target.ENTRY);
  }

  /** Does what {@link #evict} does for every key, in one step. The rows go when they expire. */
  public void evictAll() {
    touch(FenceWriter.FLOOR, Target.MARK);
  }

  /** Moves a mark to now. */
  public void touchMark(String name) {
    touch(values.keys().identify(name), Target.MARK);
  }

  /** Creates marks ahead of their first use, which would otherwise count as a change. */
  public void prepareMarks(Collection<String> names) {
    createMarks(names.stream().map(values.keys()::identify).toList());
  }

  /**
   * Returns when a mark last moved. If that is unknown, it is later than any transaction's start.
   */
  public long changedAt(String name) {
    Copy mark = markOf(values.keys().identify(name));
    return mark == null ? Long.MAX_VALUE : mark.fence();
  }

  private @Nullable Copy find(Key key) {
    Copy entry = peek(key);
    if (entry == null) {
      return fetch(key);
    }
    namespace.counts().nearHits.increment();
    return entry;
  }

  /** Returns the key's local copy, if it is known to be above the floor. */
  private @Nullable Copy peek(Key key) {
    Copy floor = namespace.peek(FenceWriter.FLOOR);
    Copy entry = namespace.peek(key);
    return floor != null && entry != null && entry.fence() > floor.fence() ? entry : null;
  }

  private boolean isUsable(Key key, @Nullable Copy entry, Predicate<Object> usable) {
    Object value = entry == null ? null : values.decodeShared(key, entry);
    return value != null && usable.test(value);
  }

  /**
   * Reads those of one batch of keys that have a value above the floor. It keeps copies, so that
   * the next offer of the same keys needs no statement.
   */
  private Map<Key, Copy> present(List<Key> keys) {
    List<Key> filled = quietly(() -> rows.filledAfter(knownFloor(), keys), List.of());
    Copy floor = filled.isEmpty() ? null : markOf(FenceWriter.FLOOR);
    if (floor == null) {
      return Map.of();
    }
    var found = new HashMap<>(quietly(() -> rows.fetch(filled, row -> {}), Map.<Key, Copy>of()));
    found.values().removeIf(entry -> entry.fence() <= floor.fence());
    return found;
  }

  private long knownFloor() {
    Copy floor = namespace.peek(FenceWriter.FLOOR);
    return floor == null ? 0 : floor.fence();
  }

  private int fillAbsent(List<Fill> offered) {
    int stored = 0;
    for (List<Fill> batch : Batches.of(offered, offer -> 0)) {
      Map<Key, Copy> present = present(batch.stream().map(Fill::key).toList());
      stored +=
          fill(
              batch.stream()
                  .filter(offer -> !isUsable(offer.key(), present.get(offer.key()), offer.usable()))
                  .toList());
    }
    return stored;
  }

  /** Reads the key's entry from the table, and returns it if it is above the floor. */
  private @Nullable Copy fetch(Key key) {
    long asked = database.clock().lowerBound();
    if (known.bars(key, asked + 1)) {
      return null;
    }
    if (batcher.mayHold(key)) {
      flush();
    }
    List<Key> keys =
        namespace.peek(FenceWriter.FLOOR) == null ? List.of(FenceWriter.FLOOR, key) : List.of(key);
    // Another node's lock may go at any moment, but will leave a fence later than now.
    Map<Key, Copy> found =
        quietly(
            () -> rows.fetch(keys, row -> known.note(row.key(), Math.min(row.fence(), asked))),
            Map.of());
    Copy floor =
        found.containsKey(FenceWriter.FLOOR)
            ? found.get(FenceWriter.FLOOR)
            : namespace.peek(FenceWriter.FLOOR);
    floor = floor != null ? floor : markOf(FenceWriter.FLOOR);
    Copy entry = found.get(key);
    return floor != null && entry != null && entry.fence() > floor.fence() ? entry : null;
  }

  private @Nullable Copy markOf(Key key) {
    Copy mark = quietly(() -> rows.mark(key), Optional.<Copy>empty()).orElse(null);
    if (mark == null) {
      createMarks(List.of(key));
    }
    return mark;
  }

  private void createMarks(List<Key> keys) {
    quietly(() -> rows.createMarks(keys), 0L);
  }

  private void touch(Key key, Target target) {
    unlock(new RegionLock(key, target, 0, List.of()));
  }

  private RegionLock take(Key key, Target target) {
    RegionLock lock = rows.lock(key, target);
    known.note(key, FenceWriter.lapseOf(lock.holder));
    return lock;
  }

  private boolean release(RegionLock lock, Stamped entry) {
    try {
      return rows.unlock(lock, entry);
    } finally {
      known.forget(lock.key);
    }
  }

  private int fill(List<Fill> offered) {
    var entries = new ArrayList<Stamped>();
    for (Fill offer : offered) {
      quietly(
          () ->
              entries.add(
                  new Stamped(
                      new EncodedEntry(offer.key(), values.encode(offer.key(), offer.value())),
                      offer.began())),
          false);
    }
    entries.sort(Comparator.comparing(entry -> entry.encoded().key()));
    int stored = 0;
    for (List<Stamped> batch : Batches.of(entries, entry -> entry.encoded().size())) {
      stored += quietly(() -> rows.fill(batch), 0);
    }
    return stored;
  }

  private <T> T quietly(Supplier<T> work, T otherwise) {
    try {
      return work.get();
    } catch (CacheException e) {
      if (warnings.allows()) {
        LOG.warn("{}; going on without the cache", e.getMessage());
      }
      return otherwise;
    }
  }
}
