package org.pgjcache.hibernate.internal.transaction;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.region.Region;
import org.pgjcache.internal.region.RegionLock;
import org.pgjcache.internal.region.RegionLocks.Release;
import org.pgjcache.internal.region.RegionLocks.Unheard;

/**
 * The locks that one transaction holds, by what they protect: an entry's key, a table's name or a
 * whole region. A flush's locks are taken together, and a commit's are dropped together. Every node
 * has heard of a lock before the commit, and before its release.
 */
public final class TransactionLocks {
  private final Map<Object, List<HeldLock>> held = new LinkedHashMap<>();
  private final Map<Region, List<RegionLock>> untaken = new LinkedHashMap<>();
  private final List<Unheard> unheard = new ArrayList<>();
  private final Map<Region, List<Release>> releases = new LinkedHashMap<>();
  private boolean committing;

  /** Notes a lock, which {@link #take} then takes. */
  void add(Object subject, HeldLock lock) {
    held.computeIfAbsent(subject, same -> new ArrayList<>(1)).add(lock);
    untaken.computeIfAbsent(lock.region(), same -> new ArrayList<>()).add(lock.lock());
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

  /** Takes the locks that are only noted. Those that fail stay so. */
  void take() {
    for (var regions = untaken.entrySet().iterator(); regions.hasNext(); ) {
      Map.Entry<Region, List<RegionLock>> next = regions.next();
      unheard.add(Errors.translated(() -> next.getKey().locks().take(next.getValue())));
      regions.remove();
    }
  }

  void awaitHeard() {
    unheard.forEach(Unheard::await);
    unheard.clear();
  }

  /**
   * From now on Hibernate's unlocks are put off until the outcome is known, since it unlocks after
   * a commit that failed just as after one that succeeded.
   */
  void beforeCommit() {
    take();
    committing = true;
    awaitHeard();
  }

  /** Adds the locks that are held through the commit to the transaction's own changes. */
  void addTo(TransactionWrites writes) {
    held.forEach(
        (subject, locks) -> {
          HeldLock last = last(subject);
          if (last != null && last.lock().isTaken()) {
            writes.ownChanges().noteLock(last.lock());
            if (last.lock().isOnMark() || writes.isEmptied(subject)) {
              writes.ownChanges().noteEmptied(last.region(), last.lock());
            }
          }
        });
  }

  public void release(Object subject, HeldLock lock) {
    if (!committing && forget(subject, lock) && lock.lock().isTaken()) {
      lock.release();
    }
  }

  public void releaseAll(Object subject) {
    List.copyOf(held.getOrDefault(subject, List.of())).forEach(lock -> release(subject, lock));
  }

  /**
   * Has a committed value left, unless another writer came between. Returns whether it was or, at a
   * commit, is to be tried.
   */
  public boolean releaseWith(Object subject, HeldLock lock, Object value, long began) {
    if (!forget(subject, lock)) {
      return false;
    }
    var release = new Release(lock.lock(), value, began);
    if (!committing) {
      return HeldLock.release(lock.region(), List.of(release)) > 0;
    }
    releaseSoon(lock.region(), release);
    return true;
  }

  /**
   * Ends a transaction that is known to be over. What it never locked, it cannot have committed.
   */
  void releaseAll() {
    awaitHeard();
    for (List<HeldLock> locks : held.values()) {
      locks.stream()
          .filter(lock -> lock.lock().isTaken())
          .forEach(lock -> releaseSoon(lock.region(), Release.of(lock.lock())));
    }
    releases.forEach(HeldLock::release);
    releases.clear();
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

  private void releaseSoon(Region region, Release release) {
    releases.computeIfAbsent(region, same -> new ArrayList<>()).add(release);
  }

  /** After a rollback, other nodes may not have heard of the lock yet. */
  private boolean forget(Object subject, HeldLock lock) {
    awaitHeard();
    List<RegionLock> waiting = untaken.get(lock.region());
    if (waiting != null) {
      waiting.remove(lock.lock());
    }
    List<HeldLock> locks = held.get(subject);
    return locks != null && locks.remove(lock);
  }
}
