package org.pgjcache.internal.jcache.read;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.pgjcache.TimeToLive;
import org.pgjcache.TimedEntry;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.jcache.entry.TypedEntries;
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
  public @Nullable V get(K key) {
    long start = statistics.start();
    Key id = entries.identify(key);
    Copy copy = namespace.get(session, id);
    V value = copy == null ? null : entries.values().decode(id, copy);
    if (value != null) {
      accessExpiry.note(id, copy);
    }
    statistics.noteLookUp(value != null);
    statistics.stop(statistics.getNanos, start);
    return value;
  }

  public Map<K, V> getAll(Set<? extends K> keys) {
    long start = statistics.start();
    var ids = new LinkedHashMap<Key, K>();
    keys.forEach(key -> ids.put(entries.identify(key), key));
    Map<Key, Copy> copies = namespace.getAll(session, ids.keySet());
    var values = new LinkedHashMap<K, V>();
    ids.forEach(
        (id, key) -> {
          Copy copy = copies.get(id);
          V value = copy == null ? null : entries.values().decode(id, copy);
          if (value != null) {
            values.put(key, value);
          } else {
            copies.remove(id);
          }
          statistics.noteLookUp(value != null);
        });
    accessExpiry.noteAll(copies);
    statistics.stop(statistics.getNanos, start);
    return values;
  }

  public boolean contains(K key) {
    return namespace.contains(session, entries.identify(key));
  }

  public TimeToLive timeToLive(K key) {
    Key id = entries.identify(key);
    return namespace
        .orMiss(session, () -> namespace.reader().probe(session, id), Optional.<Row>empty())
        .map(Row::timeToLive)
        .orElseGet(TimeToLive.Absent::new);
  }

  public @Nullable TimedEntry<K, V> timed(K key) {
    Key id = entries.identify(key);
    EntryReader.Timed timed =
        namespace
            .orMiss(
                session,
                () -> namespace.reader().timed(session, id),
                Optional.<EntryReader.Timed>empty())
            .orElse(null);
    V value = timed == null ? null : entries.values().decode(id, timed.row().value());
    statistics.noteLookUp(value != null);
    return timed == null || value == null
        ? null
        : new TimedEntry<>(key, value, timed.createdAt(), timed.updatedAt(), timed.expiresAt());
  }
}
