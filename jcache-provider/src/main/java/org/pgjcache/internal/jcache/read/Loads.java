package org.pgjcache.internal.jcache.read;

import java.util.Collection;
import java.util.Map;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.jcache.entry.TypedEntries;
import org.pgjcache.internal.jcache.integration.ExpiryRule;
import org.pgjcache.internal.jcache.integration.ReadThrough;
import org.pgjcache.internal.jcache.write.Claimer;
import org.pgjcache.internal.jcache.write.Intent;
import org.pgjcache.internal.near.Copy;
import org.pgjcache.internal.node.Namespace;
import org.pgjcache.internal.store.connection.Database;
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
    ExpiryRule rule,
    Refreshes refreshes) {
  /** A caller that asks for many keys gets few calls, yet claims are renewed in one statement. */
  private static final int MOST_KEYS_A_FILL = 10_000;

  /** Loads keys that a read has missed. */
  public Map<K, V> fill(Collection<? extends K> keys, Loader<K, V> loader) {
    return new LoadCall<>(this, claimer.taking(MOST_KEYS_A_FILL), loader).fill(keys);
  }

  LoadCall<K, V> by(ReadThrough<K, V> loader) {
    return new LoadCall<>(this, claimer, Loader.ofAll(loader::loadAll, Intent.put()));
  }

  /** A transaction's reads start no reload, as its loader may need the transaction. */
  boolean isOld(Copy copy) {
    return refreshes.isOld(copy) && session instanceof Database;
  }

  void reloadSoon(Map<Key, K> old, Loader<K, V> loader) {
    refreshes.start(
        old,
        due -> {
          var items =
              TypedEntries.ordered(due.stream().map(entries::toFill).map(entries::detached));
          return loader
              .context()
              .apply(
                  () -> items.forEach(new LoadCall<>(this, claimer.impatient(), loader)::reload));
        });
  }
}
