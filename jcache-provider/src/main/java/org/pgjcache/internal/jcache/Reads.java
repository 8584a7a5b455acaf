package org.pgjcache.internal.jcache;

import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.pgjcache.TimeToLive;
import org.pgjcache.TimedEntry;
import org.pgjcache.internal.codec.Key;
import org.pgjcache.internal.near.Copy;
import org.pgjcache.internal.store.EntryReader;
import org.pgjcache.internal.store.Row;
import org.pgjcache.internal.store.Session;

/** Reads by key. */
final class Reads<K, V> {
  private final Parts<K, V> parts;
  private final Session session;
  private final Accesses<K, V> accesses;

  Reads(Parts<K, V> parts, Session session) {
    this.parts = parts;
    this.session = session;
    this.accesses = new Accesses<>(parts, session);
  }

  @Nullable V get(K key) {
    Statistics statistics = parts.statistics();
    long start = statistics.start();
    Key id = parts.items().identify(key);
    Copy copy = parts.namespace().get(session, id);
    V value = copy == null ? null : parts.items().values().decode(id, copy);
    if (value != null) {
      accesses.note(id, copy);
    }
    statistics.noteLookUp(value != null);
    statistics.stop(statistics.getNanos, start);
    return value;
  }

  Map<K, V> getAll(Set<? extends K> keys) {
    Statistics statistics = parts.statistics();
    long start = statistics.start();
    var ids = new LinkedHashMap<Key, K>();
    keys.forEach(key -> ids.put(parts.items().identify(key), key));
    Map<Key, Copy> copies = parts.namespace().getAll(session, ids.keySet());
    var values = new LinkedHashMap<K, V>();
    ids.forEach(
        (id, key) -> {
          Copy copy = copies.get(id);
          V value = copy == null ? null : parts.items().values().decode(id, copy);
          if (value != null) {
            values.put(key, value);
          } else {
            copies.remove(id);
          }
          statistics.noteLookUp(value != null);
        });
    accesses.noteAll(copies);
    statistics.stop(statistics.getNanos, start);
    return values;
  }

  boolean contains(K key) {
    return parts.namespace().contains(session, parts.items().identify(key));
  }

  TimeToLive timeToLive(K key) {
    Key id = parts.items().identify(key);
    return parts
        .namespace()
        .orMiss(session, () -> parts.namespace().reader().probe(session, id), Optional.<Row>empty())
        .<TimeToLive>map(
            row ->
                row.remainingMicros() == Row.ETERNAL
                    ? new TimeToLive.Eternal()
                    : new TimeToLive.Remaining(
                        Duration.of(row.remainingMicros(), ChronoUnit.MICROS)))
        .orElseGet(TimeToLive.Absent::new);
  }

  @Nullable TimedEntry<K, V> timed(K key) {
    Key id = parts.items().identify(key);
    EntryReader.Timed timed =
        parts
            .namespace()
            .orMiss(
                session,
                () -> parts.namespace().reader().timed(session, id),
                Optional.<EntryReader.Timed>empty())
            .orElse(null);
    V value = timed == null ? null : parts.items().values().decode(id, timed.row().value());
    parts.statistics().noteLookUp(value != null);
    return timed == null || value == null
        ? null
        : new TimedEntry<>(key, value, timed.createdAt(), timed.updatedAt(), timed.expiresAt());
  }
}
