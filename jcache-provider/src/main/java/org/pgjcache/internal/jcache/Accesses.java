package org.pgjcache.internal.jcache;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.Key;
import org.pgjcache.internal.near.Copy;
import org.pgjcache.internal.store.Cell;
import org.pgjcache.internal.store.Change;
import org.pgjcache.internal.store.Expiry;
import org.pgjcache.internal.store.Session;

/**
 * Moves expiry on access, for the policies that ask for it. With any other, a read writes nothing.
 */
record Accesses<K, V>(Parts<K, V> parts, Session session) {
  /**
   * A hot local copy moves its row's expiry at most this often, or each hundredth of its time to
   * live if that is sooner.
   */
  private static final long LONGEST_SKIP_NANOS = 10_000_000;

  void note(Key key, @Nullable Copy copy) {
    Expiry expiry = due(copy);
    if (!(expiry instanceof Expiry.Keep)) {
      touch(expiry, List.of(key));
    }
  }

  void noteAll(Map<Key, Copy> read) {
    var byExpiry = new HashMap<Expiry, List<Key>>();
    read.forEach(
        (key, copy) -> {
          Expiry expiry = due(copy);
          if (!(expiry instanceof Expiry.Keep)) {
            byExpiry.computeIfAbsent(expiry, same -> new ArrayList<>()).add(key);
          }
        });
    byExpiry.forEach(this::touch);
  }

  private Expiry due(@Nullable Copy copy) {
    Expiry expiry = parts.expiry().onAccess();
    if (copy == null || expiry instanceof Expiry.Keep || !parts.expiry().isConstant()) {
      return expiry;
    }
    long skip =
        expiry instanceof Expiry.After after
            ? Math.min(LONGEST_SKIP_NANOS, after.timeToLive().toNanos() / 100)
            : LONGEST_SKIP_NANOS;
    return copy.isDueForTouch(skip) ? expiry : Expiry.KEEP;
  }

  private void touch(Expiry expiry, List<Key> keys) {
    parts
        .namespace()
        .orMiss(
            session,
            () -> {
              try (var commit = new Commit<>(parts, session)) {
                return commit.applyAll(
                    Change.of(Change.Action.TOUCH, Change.Condition.PRESENT)
                        .expiring(expiry, expiry),
                    keys.stream().sorted().map(Cell::of).toList());
              }
            },
            0L);
  }
}
