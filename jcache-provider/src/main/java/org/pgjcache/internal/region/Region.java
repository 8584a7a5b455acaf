package org.pgjcache.internal.region;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.CacheMetrics;
import org.pgjcache.internal.base.Throttle;
import org.pgjcache.internal.codec.Key;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.near.Copy;
import org.pgjcache.internal.node.Namespace;
import org.pgjcache.internal.node.Node;
import org.pgjcache.internal.node.Values;
import org.pgjcache.internal.store.Batches;
import org.pgjcache.internal.store.Cell;
import org.pgjcache.internal.store.Database;
import org.pgjcache.internal.store.Expiry;
import org.pgjcache.internal.store.FenceWriter;
import org.pgjcache.internal.store.FenceWriter.Stamped;
import org.pgjcache.internal.store.FenceWriter.Step;
import org.pgjcache.internal.store.FenceWriter.Target;
import org.pgjcache.internal.store.Ticket;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A cache that stays right while transactions change its source.
 *
 * <p>A writer locks a key before it changes the source, and unlocks it after its commit. A value is
 * accepted only from a transaction that began after the key's last unlock, and served only if that
 * was also after the region's floor. Times are the database's, in microseconds. Reads and offers
 * never throw. Values are shared between readers, who must not change them.
 */
public final class Region {
  private static final Logger LOG = LoggerFactory.getLogger(Region.class);

  private final Database database;
  private final Namespace namespace;
  private final Values<Object> values;
  private final FenceWriter fences;
  private final KnownFences known = new KnownFences();
  private final Offers offers;
  private final Repairs repairs;
  private final Throttle warnings = new Throttle();

  Region(Node node, CacheSettings cache) {
    database = node.database();
    namespace = node.open(cache);
    values = new Values<>(namespace, Object.class);
    fences =
        new FenceWriter(
            database, cache.name(), cache.timeToLive().map(Expiry::after).orElse(Expiry.NEVER));
    offers = new Offers(node.workers(), this::fill);
    repairs = new Repairs(node.workers());
    createMarks(List.of(FenceWriter.FLOOR));
  }

  /**
   * A writer's hold on an entry, a mark or the whole region. It lapses after {@code
   * pgjcache.lock-timeout}.
   *
   * @param tickets what {@link #awaitHeard} waits for
   */
  public record Lock(Key key, Target target, long holder, List<Ticket> tickets) {}

  public CacheMetrics metrics() {
    return namespace.counts();
  }

  /** Returns a key that is the same on every JVM: a name, then an identifier's canonical form. */
  public Key key(String name, Object identifier) {
    return values.keys().identify(name, identifier);
  }

  /** Returns the value, unless it was stored by a transaction that began after {@code notAfter}. */
  public @Nullable Object get(Key key, long notAfter) {
    Copy floor = namespace.peek(FenceWriter.FLOOR);
    Copy entry = namespace.peek(key);
    if (floor != null && entry != null && entry.fence() > floor.fence()) {
      namespace.counts().nearHits.increment();
    } else {
      entry = fetch(key);
    }
    if (entry != null && entry.fence() > notAfter) {
      known.note(key, entry.fence());
      return null;
    }
    return entry == null ? null : values.decodeShared(key, entry);
  }

  /** Offers a value that a transaction loaded, and returns whether it was accepted. */
  public boolean offer(Key key, Object value, long began) {
    return !known.bars(key, began) && fill(List.of(new Offers.Offer(key, value, began))) > 0;
  }

  /** Offers a value in a batch with others, within milliseconds or on {@link #flush}. */
  public void offerSoon(Key key, Object value, long began) {
    offers.add(new Offers.Offer(key, value, began));
  }

  public void flush() {
    offers.flush();
  }

  /** Offers a value that may differ from the cached one, and has every node drop its copy. */
  public boolean refresh(Key key, Object value, long began) {
    return offer(key, value, began)
        && quietly(
            () -> {
              namespace.announce(List.of(key));
              return true;
            },
            false);
  }

  /** Locks an entry. Other nodes may serve their copies until {@link #awaitHeard} has returned. */
  public Lock lock(Key key) {
    return take(key, Target.ENTRY);
  }

  /** Locks every entry, and waits until all nodes have heard. */
  public Lock lockAll() {
    Lock lock = take(FenceWriter.FLOOR, Target.MARK);
    awaitHeard(lock);
    return lock;
  }

  /**
   * Locks a mark: from {@link #awaitHeard} until it is unlocked, {@link #changedAt} is in the
   * future on every node.
   */
  public Lock lockMark(String name) {
    return take(values.keys().identify(name), Target.MARK);
  }

  /**
   * Waits until every node has heard of this lock, and so of all that were taken before it. This
   * must come before they are unlocked.
   */
  public void awaitHeard(Lock lock) {
    namespace.await(lock.tickets());
  }

  public void unlock(Lock lock) {
    release(lock, new Stamped(Cell.of(lock.key()), 0));
  }

  /** Unlocks, and leaves the new value if no other writer came between. Returns whether it did. */
  public boolean unlockWith(Lock lock, Object value, long began) {
    return release(
        lock,
        new Stamped(
            quietly(
                () -> new Cell(lock.key(), values.encode(lock.key(), value)), Cell.of(lock.key())),
            began));
  }

  /** Drops the value, and refuses those loaded before now. Locks stay. */
  public void evict(Key key) {
    touch(key, Target.ENTRY);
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

  /** Reads the key's entry from the table, and returns it if it is above the floor. */
  private @Nullable Copy fetch(Key key) {
    long asked = database.clock().lowerBound();
    if (known.bars(key, asked + 1)) {
      return null;
    }
    if (offers.mayHold(key)) {
      flush();
    }
    List<Key> keys =
        namespace.peek(FenceWriter.FLOOR) == null ? List.of(FenceWriter.FLOOR, key) : List.of(key);
    // Another node's lock may go at any moment, but will leave a fence later than now.
    Map<Key, Copy> found =
        quietly(
            () ->
                namespace.fetch(
                    database, keys, row -> known.note(row.key(), Math.min(row.fence(), asked))),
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
    Copy mark =
        quietly(() -> Optional.ofNullable(namespace.get(database, key)), Optional.<Copy>empty())
            .orElse(null);
    if (mark == null) {
      createMarks(List.of(key));
    }
    return mark;
  }

  private void createMarks(List<Key> keys) {
    quietly(() -> namespace.orMiss(database, () -> fences.mark(keys), 0L), 0L);
  }

  private void touch(Key key, Target target) {
    unlock(new Lock(key, target, 0, List.of()));
  }

  private Lock take(Key key, Target target) {
    long holder = fences.newHolder(database.settings().lockTimeout());
    FenceWriter.Moved moved =
        moveOrRepair(
            new Lock(key, target, holder, List.of()), Step.TAKE, new Stamped(Cell.of(key), 0));
    known.note(key, FenceWriter.lapseOf(holder));
    return new Lock(key, target, holder, moved.tickets());
  }

  private boolean release(Lock lock, Stamped entry) {
    try {
      FenceWriter.Moved moved = moveOrRepair(lock, Step.DROP, entry);
      namespace.await(moved.tickets());
      return moved.stored().isPresent();
    } finally {
      known.forget(lock.key());
    }
  }

  /** A step that fails may have happened or not, so the holder is dropped later in either case. */
  private FenceWriter.Moved moveOrRepair(Lock lock, Step step, Stamped entry) {
    try {
      return move(lock, step, entry);
    } catch (CacheException e) {
      repairs.add(() -> move(lock, Step.DROP, new Stamped(Cell.of(lock.key()), 0)));
      throw e;
    }
  }

  private FenceWriter.Moved move(Lock lock, Step step, Stamped entry) {
    return namespace.move(
        entry.cell(), own -> fences.move(own, lock.target(), step, lock.holder(), entry));
  }

  private int fill(List<Offers.Offer> offered) {
    var entries = new ArrayList<Stamped>();
    for (Offers.Offer offer : offered) {
      quietly(
          () ->
              entries.add(
                  new Stamped(
                      new Cell(offer.key(), values.encode(offer.key(), offer.value())),
                      offer.began())),
          false);
    }
    entries.sort(Comparator.comparing(entry -> entry.cell().key()));
    int stored = 0;
    for (List<Stamped> batch : Batches.of(entries, entry -> entry.cell().size())) {
      stored +=
          quietly(
              () ->
                  namespace.orMiss(
                      database,
                      () -> namespace.counts().stores().time(() -> fences.fill(batch)),
                      0),
              0);
      batch.forEach(entry -> namespace.filled(entry.cell()));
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
