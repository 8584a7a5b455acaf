package org.pgjcache.hibernate.internal.transaction;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.region.Region;
import org.pgjcache.internal.region.RegionLock;

/**
 * The locks that one transaction holds, by what they protect: an entry's key, a table's name or a
 * whole region. Every node has heard of a lock before the commit, and before its release.
 */
public final class TransactionLocks {
  private final Map<Object, List<HeldLock>> held = new LinkedHashMap<>();

  /** The last lock in each region, until other nodes have heard of it. */
  private final Map<Region, RegionLock> unheard = new HashMap<>();

  private boolean committing;

  void add(Object subject, HeldLock lock) {
    held.computeIfAbsent(subject, same -> new ArrayList<>(1)).add(lock);
    unheard.put(lock.region(), lock.lock());
  }

  public @Nullable HeldLock first(Object subject) {
    List<HeldLock> locks = held.get(subject);
    return locks == null || locks.isEmpty() ? null : locks.get(0);
  }

  @Nullable HeldLock last(Object subject) {
    List<HeldLock> locks = held.get(subject);
    return locks == null || locks.isEmpty() ? null : locks.get(locks.size() - 1);
  }

  boolean isDeferring() {
    return committing;
  }

  void awaitHeard() {
    unheard.forEach(Region::awaitHeard);
    unheard.clear();
  }

  /**
   * From now on Hibernate's unlocks are put off until the outcome is known, since it unlocks after
   * a commit that failed just as after one that succeeded.
   */
  void beforeCommit() {
    committing = true;
    awaitHeard();
  }

  public void release(Object subject, HeldLock lock) {
    if (!committing && forget(subject, lock)) {
      lock.release();
    }
  }

  public void releaseAll(Object subject) {
    List.copyOf(held.getOrDefault(subject, List.of())).forEach(lock -> release(subject, lock));
  }

  /** Leaves a committed value, and returns whether it was stored. */
  public boolean releaseWith(Object subject, HeldLock lock, Object value, long began) {
    return forget(subject, lock) && lock.releaseWith(value, began);
  }

  /** Ends a transaction that is known to be over. */
  void releaseAll() {
    awaitHeard();
    held.values().forEach(locks -> locks.forEach(HeldLock::release));
  }

  /** Ends a transaction that may yet commit, so that the old state must not be cached again. */
  void letLapse() {
    for (Object subject : held.keySet()) {
      HeldLock lock = last(subject);
      if (lock != null && !lock.prolong()) {
        return;
      }
    }
  }

  /** After a rollback, other nodes may not have heard of the lock yet. */
  private boolean forget(Object subject, HeldLock lock) {
    awaitHeard();
    List<HeldLock> locks = held.get(subject);
    return locks != null && locks.remove(lock);
  }
}
