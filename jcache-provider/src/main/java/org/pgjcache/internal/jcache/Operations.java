package org.pgjcache.internal.jcache;

import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.store.Session;

/** A cache's operations, bound to where their statements run. */
record Operations<K, V>(
    Parts<K, V> parts, Session session, Reads<K, V> reads, Writes<K, V> writes, Scans<K, V> scans) {
  Operations(Parts<K, V> parts, Session session) {
    this(
        parts,
        session,
        new Reads<>(parts, session),
        new Writes<>(parts, session),
        new Scans<>(parts, session));
  }

  @Nullable V load(K key, Intent<V> intent, Function<? super K, ? extends @Nullable V> loader) {
    return new Loads<>(
            parts,
            session,
            intent,
            one -> {
              V value = loader.apply(key);
              return value == null ? Map.of() : Map.of(key, value);
            })
        .fill(List.of(key))
        .get(key);
  }

  Loads<K, V> loadsBy(ReadThrough<K, V> loader) {
    return new Loads<>(parts, session, Intent.put(), loader::loadAll);
  }
}
