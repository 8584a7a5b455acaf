package org.pgjcache.internal.jcache.write;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.jcache.integration.ExpiryRule;
import org.pgjcache.internal.near.Copy;
import org.pgjcache.internal.node.Namespace;
import org.pgjcache.internal.store.entry.Change;
import org.pgjcache.internal.store.entry.EncodedEntry;
import org.pgjcache.internal.store.entry.Expiry;

/**
 * Moves expiry on access, for the policies that ask for it. With any other, a read writes nothing.
 */
public record AccessExpiry(Namespace namespace, ExpiryRule rule, WritePath path) {
  /**
   * A hot local copy moves its row's expiry at most this often, or each hundredth of its time to
   * live if that is sooner.
   */
  private static final long LONGEST_SKIP_NANOS = 10_000_000;

  public void note(Key key, @Nullable Copy copy) {
    note(key, copy, Runnable::run);
  }

  public void note(Key key, @Nullable Copy copy, Executor executor) {
    Expiry expiry = due(copy);
    if (!(expiry instanceof Expiry.Keep)) {
      executor.execute(() -> touch(expiry, List.of(key)));
    }
  }

  public void noteAll(Map<Key, Copy> read) {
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
    Expiry expiry = rule.onAccess();
    if (copy == null || expiry instanceof Expiry.Keep || !rule.isConstant()) {
      return expiry;
    }
    long skip =
        expiry instanceof Expiry.After after
            ? Math.min(LONGEST_SKIP_NANOS, after.timeToLive().toNanos() / 100)
            : LONGEST_SKIP_NANOS;
    return copy.isDueForTouch(skip) ? expiry : Expiry.KEEP;
  }

  private void touch(Expiry expiry, List<Key> keys) {
    Change touch =
        Change.of(Change.Action.TOUCH, Change.Condition.PRESENT).expiring(expiry, expiry);
    namespace
        .lookups()
        .orMiss(
            path.session(),
            () -> path.applyAll(touch, keys.stream().sorted().map(EncodedEntry::of).toList()),
            0L);
  }
}
