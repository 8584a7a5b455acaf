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
   */
  public record Lock(Key key, Target target, long holder) {}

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
      if (offers.mayHold(key)) {
        flush();
      }
      Map<Key, Copy> found =
          quietly(
              () ->
                  namespace.fetch(
                      database,
                      namespace.peek(FenceWriter.FLOOR) == null
                          ? List.of(FenceWriter.FLOOR, key)
                          : List.of(key)),
              Map.of());
      floor =
          found.containsKey(FenceWriter.FLOOR)
              ? found.get(FenceWriter.FLOOR)
              : namespace.peek(FenceWriter.FLOOR);
      floor = floor != null ? floor : markOf(FenceWriter.FLOOR);
      entry = found.get(key);
    }
    return floor == null
            || entry == null
            || entry.fence() <= floor.fence()
            || entry.fence() > notAfter
        ? null
        : values.decodeShared(key, entry);
  }

  /** Offers a value that a transaction loaded, and returns whether it was accepted. */
  public boolean offer(Key key, Object value, long began) {
    return fill(List.of(new Offers.Offer(key, value, began))) > 0;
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

  public Lock lock(Key key) {
    return take(key, Target.ENTRY);
  }

  public Lock lockAll() {
    return take(FenceWriter.FLOOR, Target.MARK);
  }

  /** Locks a mark: until it is unlocked, {@link #changedAt} is in the future. */
  public Lock lockMark(String name) {
    return take(values.keys().identify(name), Target.MARK);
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
    unlock(new Lock(key, Target.ENTRY, 0));
  }

  /** Does what {@link #evict} does for every key, in one step. The rows go when they expire. */
  public void evictAll() {
    unlock(new Lock(FenceWriter.FLOOR, Target.MARK, 0));
  }

  /** Moves a mark to now. */
  public void touchMark(String name) {
    unlock(new Lock(values.keys().identify(name), Target.MARK, 0));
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

  private Lock take(Key key, Target target) {
    var lock = new Lock(key, target, fences.newHolder(database.settings().lockTimeout()));
    try {
      move(lock, Step.TAKE, new Stamped(Cell.of(key), 0));
    } catch (CacheException e) {
      repairLater(lock);
      throw e;
    }
    return lock;
  }

  private boolean release(Lock lock, Stamped entry) {
    try {
      return move(lock, Step.DROP, entry);
    } catch (CacheException e) {
      repairLater(lock);
      throw e;
    }
  }

  private void repairLater(Lock lock) {
    repairs.add(() -> move(lock, Step.DROP, new Stamped(Cell.of(lock.key()), 0)));
  }

  private boolean move(Lock lock, Step step, Stamped entry) {
    FenceWriter.Moved moved =
        namespace.writing(
            List.of(lock.key()),
            own -> {
              FenceWriter.Moved result =
                  fences.move(own, lock.target(), step, lock.holder(), entry);
              namespace.drop(lock.key());
              return result;
            });
    namespace.await(moved.tickets());
    return moved.stored();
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
