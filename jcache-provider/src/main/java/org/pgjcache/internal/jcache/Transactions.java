package org.pgjcache.internal.jcache;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import javax.cache.Cache;
import org.jspecify.annotations.Nullable;
import org.pgjcache.CacheTransaction;
import org.pgjcache.PgCache;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.node.Namespace;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.connection.Transaction;

/** Runs a caller's work in one database transaction across caches. */
final class Transactions {
  private final Database database;
  private final ThreadLocal<Boolean> inside = new ThreadLocal<>();

  Transactions(Database database) {
    this.database = database;
  }

  <R extends @Nullable Object> R call(Function<CacheTransaction, R> work) {
    if (inside.get() != null) {
      throw new IllegalStateException("Transactions do not nest; use the one that is open");
    }
    Set<Namespace> touched = new LinkedHashSet<>();
    R result;
    inside.set(true);
    try (Transaction transaction = database.begin()) {
      result =
          work.apply(
              new CacheTransaction() {
                @Override
                public <K, V> PgCache<K, V> cache(Cache<K, V> cache) {
                  if (!(cache instanceof TableCache<K, V> ours)
                      || !ours.lifecycle.database.equals(database)) {
                    throw new IllegalArgumentException(
                        Messages.inCache(
                            cache.getName(), "it belongs to another manager than the transaction"));
                  }
                  touched.add(ours.lifecycle.namespace);
                  return new TableCache<>(ours.lifecycle, transaction, ours.tags);
                }
              });
      transaction.commit();
    } finally {
      inside.remove();
    }
    touched.forEach(namespace -> namespace.announce(List.of()));
    return result;
  }
}
