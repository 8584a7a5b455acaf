package org.pgjcache.internal.jcache.read;

import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.jcache.entry.TypedEntries;
import org.pgjcache.internal.jcache.integration.ExpiryRule;
import org.pgjcache.internal.jcache.integration.ReadThrough;
import org.pgjcache.internal.jcache.write.Claimer;
import org.pgjcache.internal.jcache.write.Intent;
import org.pgjcache.internal.node.Namespace;
import org.pgjcache.internal.store.connection.Session;

/**
 * Loads each key once across the cluster. A write that overlaps a load breaks its claim, and the
 * loaded value is then returned but not stored.
 */
public record Loads<K, V>(
    Namespace namespace,
    Session session,
    Claimer claimer,
    TypedEntries<K, V> entries,
    ExpiryRule rule) {
  /** Loads a key that a read has missed; the intent gives its expiry. */
  public @Nullable V load(
      K key, Intent<V> intent, Function<? super K, ? extends @Nullable V> loader) {
    return new LoadCall<>(
            this,
            intent,
            one -> {
              V value = loader.apply(key);
              return value == null ? Map.of() : Map.of(key, value);
            })
        .fill(List.of(key))
        .get(key);
  }

  LoadCall<K, V> by(ReadThrough<K, V> loader) {
    return new LoadCall<>(this, Intent.put(), loader::loadAll);
  }
}
