package org.pgjcache.spring.internal.method;

import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.framework.CacheEntry;
import org.pgjcache.spring.internal.transaction.CacheUse;
import org.pgjcache.spring.internal.transaction.Deferred;
import org.pgjcache.spring.internal.transaction.Ending;

/**
 * Covers the transactions that commit inside a method which puts or evicts, as the method's own
 * does where its cache advice is the outer one.
 *
 * <p>Spring writes only once the method has returned, and not at all if the commit throws. So the
 * keys are locked before each such commit, and the writes are done as the locks are released.
 */
final class InnerCommits {
  private final List<MethodCache> expected = new ArrayList<>(2);
  private final List<CacheUse> unforeseen = new ArrayList<>(0);
  private @Nullable Deferred locked;
  private boolean inDoubt;

  void expect(MethodCache write) {
    expected.add(write);
  }

  /** Returns the changes that hold the locks, if a transaction has come to its commit. */
  @Nullable Deferred locked() {
    return locked;
  }

  void beforeCommit(long began) {
    if (locked != null && (inDoubt || locked.areLocksAging())) {
      end();
    }
    Deferred changes = locked != null ? locked : new Deferred(OptionalLong.of(began));
    locked = changes;
    unforeseen.clear();
    for (MethodCache write : expected) {
      Forecast forecast = write.forecast.get();
      CacheEntry key =
          forecast instanceof Forecast.OneKey one ? write.cache.toRead(one.key()) : null;
      if (key != null) {
        changes.evict(write.use, key);
      } else if (forecast == Forecast.Other.ALL_KEYS) {
        changes.clear(write.use);
      } else if (forecast == Forecast.Other.DEPENDS_ON_RESULT) {
        unforeseen.add(write.use);
      }
    }
    changes.lock();
  }

  /** With no result there will be no key, so only the whole cache can stand in for it. */
  void resultLost(Ending ending) {
    inDoubt |= ending == Ending.UNKNOWN;
    if (locked != null) {
      unforeseen.forEach(locked::clear);
    }
  }

  /** Stands in for the steps around a commit that was not seen, and whose outcome is unknown. */
  void abandonInBackground(long began, LateWrites writes) {
    var unseen = new InnerCommits();
    unseen.expected.addAll(expected);
    writes.add(
        expected.get(0),
        () -> {
          unseen.beforeCommit(began);
          unseen.resultLost(Ending.UNKNOWN);
          unseen.end();
        });
  }

  void end() {
    Deferred changes = locked;
    locked = null;
    if (changes != null) {
      changes.end(inDoubt ? Ending.UNKNOWN : Ending.COMMITTED);
    }
    inDoubt = false;
  }
}
