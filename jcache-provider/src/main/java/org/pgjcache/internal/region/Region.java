package org.pgjcache.internal.region;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgjcache.CacheMetrics;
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

/**
 * A cache that stays right while transactions change its source.
 *
 * <p>A writer locks a key before it changes the source, and unlocks it after its commit. A value is
 * accepted only from a transaction that began after the key's last unlock, and served only if that
 * was also after the region's floor. Times are the database's, in microseconds. Reads and offers
 * never throw. What {@link #get} returns is shared between readers, who must not change it.
 */
public final class Region {

  private final Database database;
  private final Namespace namespace;
  private final RegionValues values;
  private final FencedRows rows;
  private final RegionLocks locks;
  private final KnownFences known = new KnownFences();
  private final FillBatcher batcher;
  private final Fallbacks fallbacks = new Fallbacks();
  private final RegionReader reader;

  Region(Node node, CacheSettings cache) {
    database = node.database();
    namespace = node.open(cache);
    values = new RegionValues(namespace);
    rows = new FencedRows(database, namespace);
    locks = new RegionLocks(node, namespace, values, known, fallbacks);
    reader = new RegionReader(database, namespace, rows, known, fallbacks);
    batcher = new FillBatcher(node.workers(), this::fillAbsent);
    reader.createMarks(List.of(FenceWriter.FLOOR));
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
    return fallbacks
        .quietly(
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
    return isUsable(key.stored, reader.peek(key.stored), usable);
  }

  /** Returns whether the region has a value that passes the test. Absence counts as no miss. */
  public boolean has(RegionKey key, Predicate<Object> usable) {
    return hasCopy(key, usable)
        || (!known.bars(key.stored, database.clock().lowerBound())
            && isUsable(key.stored, reader.present(List.of(key.stored)).get(key.stored), usable));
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
        && fallbacks.quietly(
            () -> {
              namespace.announce(List.of(key.stored));
              return true;
            },
            false);
  }

  public RegionLocks locks() {
    return locks;
  }

  /** Drops the value, and refuses those loaded before now. Locks stay. */
  public void evict(RegionKey key) {
    touch(locks.onEntry(key));
  }

  /** Does what {@link #evict} does for every key, in one step. The rows go when they expire. */
  public void evictAll() {
    touch(locks.onAll());
  }

  /** Moves a mark to now. */
  public void touchMark(String name) {
    touch(locks.onMark(name));
  }

  /** Creates marks ahead of their first use, which would otherwise count as a change. */
  public void prepareMarks(Collection<String> names) {
    reader.createMarks(names.stream().map(values.keys()::identify).toList());
  }

  /**
   * Returns when any of these marks last moved. If that is unknown, it is later than any
   * transaction's start.
   */
  public long changedAt(String... names) {
    Copy mark = reader.latestMark(Stream.of(names).map(values.keys()::identify).toList());
    return mark == null ? Long.MAX_VALUE : mark.fence();
  }

  String name() {
    return namespace.settings().name();
  }

  FollowingRegion asTarget(RegionLock whole) {
    return new FollowingRegion(database, namespace, locks, whole);
  }

  private @Nullable Copy find(Key key) {
    Copy entry = reader.peek(key);
    if (entry == null) {
      if (batcher.mayHold(key)) {
        flush();
      }
      return reader.fetch(key);
    }
    namespace.counts().nearHits.increment();
    return entry;
  }

  private boolean isUsable(Key key, @Nullable Copy entry, Predicate<Object> usable) {
    Object value = entry == null ? null : values.decodeShared(key, entry);
    return value != null && usable.test(value);
  }

  private int fillAbsent(List<Fill> offered) {
    int stored = 0;
    for (List<Fill> batch : Batches.of(offered, offer -> 0)) {
      Map<Key, Copy> present = reader.present(batch.stream().map(Fill::key).toList());
      stored +=
          fill(
              batch.stream()
                  .filter(offer -> !isUsable(offer.key(), present.get(offer.key()), offer.usable()))
                  .toList());
    }
    return stored;
  }

  private void touch(RegionLock untaken) {
    locks.drop(List.of(RegionLocks.Release.of(untaken)));
  }

  private int fill(List<Fill> offered) {
    var entries = new ArrayList<Stamped>();
    for (Fill offer : offered) {
      fallbacks.quietly(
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
      stored += fallbacks.quietly(() -> rows.fill(batch), 0);
    }
    return stored;
  }
}
