package org.pgjcache.internal.jcache.read;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.pgjcache.TimeToLive;
import org.pgjcache.TimedEntry;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.jcache.entry.TypedEntries;
import org.pgjcache.internal.jcache.entry.TypedEntry;
import org.pgjcache.internal.jcache.management.Statistics;
import org.pgjcache.internal.jcache.write.AccessExpiry;
import org.pgjcache.internal.near.Copy;
import org.pgjcache.internal.node.Namespace;
import org.pgjcache.internal.store.connection.Session;
import org.pgjcache.internal.store.entry.EntryReader;
import org.pgjcache.internal.store.entry.Row;

/** Reads by key. */
public record Reads<K, V>(
    Namespace namespace,
    Session session,
    TypedEntries<K, V> entries,
    AccessExpiry accessExpiry,
    Statistics statistics) {
  /** Is shown the copy that answered a read. */
  public interface Hits {
    Hits IGNORED = (id, copy) -> {};

    void note(Key id, Copy copy);
  }

  public @Nullable V get(K key) {
    return get(key, Hits.IGNORED);
  }

  public @Nullable V get(K key, Hits hits) {
    return find(entries.identify(key), hits);
  }

  /** Does the same for a key that has been identified. */
  public @Nullable V find(Key id, Hits hits) {
    long start = statistics.start();
    Copy copy = namespace.lookups().get(session, id);
    V value = copy == null ? null : entries.values().decode(id, copy);
    if (value != null) {
      accessExpiry.note(id, copy);
      hits.note(id, requireNonNull(copy));
    }
    statistics.noteLookUp(value != null);
    statistics.stop(statistics.getNanos, start);
    return value;
  }

  /**
   * Returns the value of a local copy, and never waits. Without one, this counts as no read.
   *
   * @param background records the access, if the expiry policy asks for that
   */
  public @Nullable V peek(Key id, Hits hits, Executor background) {
    Copy copy = namespace.lookups().peek(id);
    V value = copy == null ? null : entries.values().decode(id, copy);
    if (copy != null && value != null) {
      namespace.counts().nearHits.increment();
      statistics.noteLookUp(true);
      accessExpiry.note(id, copy, background);
      hits.note(id, copy);
    }
    return value;
  }

  public Map<K, V> getAll(Set<? extends K> keys, BiConsumer<TypedEntry<K, V>, Copy> hits) {
    long start = statistics.start();
    List<TypedEntry<K, V>> asked = keys.stream().<TypedEntry<K, V>>map(entries::of).toList();
    // Unequal keys may share a text, and then one row.
    var ids = new LinkedHashSet<Key>();
    asked.forEach(item -> ids.add(item.id()));
    Map<Key, Copy> copies = namespace.lookups().getAll(session, ids);
    var values = new LinkedHashMap<K, V>();
    var read = new HashMap<Key, Copy>();
    for (TypedEntry<K, V> item : asked) {
      Copy copy = copies.get(item.id());
      V value = copy == null ? null : entries.values().decode(item.id(), copy);
      if (copy != null && value != null) {
        values.put(item.key(), value);
        read.put(item.id(), copy);
        hits.accept(item, copy);
      }
      statistics.noteLookUp(value != null);
    }
    accessExpiry.noteAll(read);
    statistics.stop(statistics.getNanos, start);
    return values;
  }

  public boolean contains(K key) {
    Key id = entries.identify(key);
    if (!id.isGuess()) {
      return namespace.lookups().contains(session, id);
    }
    Copy copy = namespace.lookups().get(session, id);
    return copy != null && entries.values().owns(id, copy);
  }

  public TimeToLive timeToLive(K key) {
    Key id = entries.identify(key);
    return namespace
        .lookups()
        .find(session, id, () -> namespace.reader().probe(session, id))
        .filter(row -> entries.values().owns(id, row))
        .map(Row::timeToLive)
        .orElseGet(TimeToLive.Absent::new);
  }

  public @Nullable TimedEntry<K, V> timed(K key) {
    Key id = entries.identify(key);
    EntryReader.Timed timed =
        namespace
            .lookups()
            .find(session, id, () -> namespace.reader().timed(session, id))
            .filter(found -> entries.values().owns(id, found.row()))
            .orElse(null);
    V value = timed == null ? null : entries.values().decode(id, timed.row().value());
    statistics.noteLookUp(value != null);
    return timed == null || value == null
        ? null
        : new TimedEntry<>(key, value, timed.createdAt(), timed.updatedAt(), timed.expiresAt());
  }
}
