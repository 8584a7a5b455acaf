package org.pgjcache.hibernate.internal;

import jakarta.persistence.CacheStoreMode;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.hibernate.cache.spi.CacheTransactionSynchronization;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.region.Region;
import org.pgjcache.internal.region.RegionKey;
import org.pgjcache.internal.region.RegionLock;
import org.pgjcache.internal.region.Regions;

/**
 * What the cache knows of one session: when its transaction began, what it has locked, and what it
 * has offered.
 */
final class SessionState implements CacheTransactionSynchronization {
  /**
   * A find or two get their answer at once; what follows is likely a large query, and is batched.
   */
  private static final int UNBATCHED_OFFERS = 3;

  /**
   * A commit waits for this many to be stored. More would take longer than their query did, and
   * finish in the background.
   */
  private static final int AWAITED_OFFERS = 100;

  private final Regions regions;
  private long began;
  private long beganAtLatest;
  private int offers;
  private boolean joined;
  private boolean beforeCommit;
  private @Nullable Set<Region> batching;
  private @Nullable Map<Object, List<HeldLock>> locks;

  /** The last lock in each region, until other nodes have heard of it. */
  private @Nullable Map<Region, RegionLock> unheard;

  SessionState(Regions regions) {
    this.regions = regions;
    begin();
  }

  static SessionState of(SharedSessionContractImplementor session) {
    return (SessionState) session.getCacheTransactionSynchronization();
  }

  /** Returns a time at or before the start of everything that the session is reading. */
  @Override
  public long getCachingTimestamp() {
    return began;
  }

  long beganAtLatest() {
    return beganAtLatest;
  }

  @Override
  public void transactionJoined() {
    joined = true;
    beforeCommit = true;
    begin();
  }

  /**
   * A session opened inside a running transaction reads from a snapshot of unknown age, and a
   * stateless one may be reading rows that it has inserted and not committed.
   */
  static boolean mayOffer(SharedSessionContractImplementor session) {
    return (of(session).joined && !session.isStatelessSession())
        || !session.isTransactionInProgress();
  }

  static boolean refreshes(SharedSessionContractImplementor session) {
    return session.getCacheMode().getJpaStoreMode() == CacheStoreMode.REFRESH;
  }

  private void begin() {
    began = regions.now();
    beganAtLatest = began + regions.uncertainty();
    offers = 0;
  }

  /** Waiting only now takes one wait for a whole flush, and by now it is mostly over. */
  @Override
  public void transactionCompleting() {
    beforeCommit = false;
    awaitHeard();
  }

  /** Hibernate has unlocked by now, but for locks that a failed flush made it forget. */
  @Override
  public void transactionCompleted(boolean successful) {
    beforeCommit = false;
    awaitHeard();
    if (locks != null) {
      locks.values().forEach(held -> held.forEach(HeldLock::release));
      locks = null;
    }
    if (batching != null && offers <= AWAITED_OFFERS) {
      batching.forEach(Region::flush);
    }
    batching = null;
  }

  /** Returns whether the value was accepted; a batched one is taken to be. */
  boolean offer(Region region, RegionKey key, Object value) {
    if (++offers <= UNBATCHED_OFFERS) {
      return region.offer(key, value, began);
    }
    if (batching == null) {
      batching = new HashSet<>();
    }
    batching.add(region);
    region.offerSoon(key, value, began);
    return true;
  }

  /**
   * Keeps a lock for the session, and sees that other nodes have heard of it before the commit. A
   * stateless session does not report its commits, so it waits at once.
   */
  static HeldLock hold(SharedSessionContractImplementor session, Object subject, HeldLock lock) {
    SessionState state = of(session);
    state.keep(subject, lock);
    if (!state.beforeCommit || session.isStatelessSession()) {
      state.awaitHeard();
    }
    return lock;
  }

  private void keep(Object subject, HeldLock lock) {
    if (locks == null) {
      locks = new HashMap<>();
    }
    locks.computeIfAbsent(subject, same -> new ArrayList<>(1)).add(lock);
    if (unheard == null) {
      unheard = new HashMap<>();
    }
    unheard.put(lock.region(), lock.lock());
  }

  List<HeldLock> held(Object subject) {
    return locks == null ? List.of() : locks.getOrDefault(subject, List.of());
  }

  /** Readies a lock for its release. After a rollback, other nodes may not have heard of it yet. */
  HeldLock forget(Object subject, HeldLock lock) {
    awaitHeard();
    if (!held(subject).isEmpty()) {
      held(subject).remove(lock);
    }
    return lock;
  }

  private void awaitHeard() {
    if (unheard != null) {
      unheard.forEach(Region::awaitHeard);
      unheard = null;
    }
  }
}
