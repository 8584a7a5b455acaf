package org.pgjcache.hibernate.internal.domain;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import org.hibernate.cache.spi.access.AccessType;
import org.hibernate.cache.spi.access.SoftLock;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.jspecify.annotations.Nullable;
import org.pgjcache.hibernate.internal.mapping.Layout;
import org.pgjcache.hibernate.internal.mapping.Tenancy;
import org.pgjcache.hibernate.internal.query.TableTimestamps;
import org.pgjcache.hibernate.internal.transaction.Errors;
import org.pgjcache.hibernate.internal.transaction.HeldLock;
import org.pgjcache.hibernate.internal.transaction.SessionState;
import org.pgjcache.hibernate.internal.transaction.Timeline;
import org.pgjcache.internal.region.KeyColumn.Spelling;
import org.pgjcache.internal.region.RegionKey;
import org.pgjcache.internal.region.RegionLock;

/**
 * How entities, collections and natural ids are written. Every strategy locks, since every one can
 * lose a race with a slow reader.
 */
abstract sealed class LockingAccess extends LoadingAccess
    permits EntityAccess, CollectionAccess, NaturalIdAccess {
  /** Stands for the lock on the whole region that a transaction keeps to its end. */
  private static final SoftLock WITH_REGION = new SoftLock() {};

  private final Timeline timeline;

  LockingAccess(DomainRegion owner, AccessType type, Supplier<Layout> mapping) {
    super(owner, type, mapping);
    this.timeline = owner.timeline();
  }

  @Override
  public SoftLock lockItem(
      SharedSessionContractImplementor session, Object key, @Nullable Object version) {
    var entry = (EntryKey) key;
    SessionState state = SessionState.of(session);
    layout().tables().forEach(state.writes()::noteTable);
    prepare(session, entry);
    if (hasOwnLock(entry) && !Tenancy.isRoot(session)) {
      lockUntypedSpelling(state, entry);
      return state.lock(key, region, newLock(session, key, requireNonNull(entry.stored())));
    }
    if (!state.isInTransaction()) {
      return state.lock(key, region, region.locks().onAll());
    }
    lockAll(session);
    return WITH_REGION;
  }

  @Override
  public void unlockItem(
      SharedSessionContractImplementor session, Object key, @Nullable SoftLock lock) {
    if (lock instanceof HeldLock held) {
      SessionState.of(session).locks().release(key, held);
    } else if (!WITH_REGION.equals(lock)) {
      evict(key);
    }
  }

  @Override
  public void remove(SharedSessionContractImplementor session, Object key) {
    SessionState state = SessionState.of(session);
    if (!state.hasLocked(key) && !state.hasLocked(region)) {
      evict(key);
    }
  }

  @Override
  public SoftLock lockRegion() {
    RegionLock lock = region.locks().onAll();
    Errors.translating(() -> region.locks().take(List.of(lock)).await());
    return new HeldLock(region, lock, timeline.now());
  }

  @Override
  public void unlockRegion(@Nullable SoftLock lock) {
    if (lock instanceof HeldLock held) {
      held.release();
    } else {
      evictAll();
    }
  }

  /**
   * Precedes a bulk statement. The transaction takes a lock of its own, since Hibernate drops the
   * one from {@link #lockRegion} whatever became of the commit, and for a stateless session at
   * once.
   */
  @Override
  public void removeAll(SharedSessionContractImplementor session) {
    SessionState state = SessionState.of(session);
    if (session.isStatelessSession()) {
      TableTimestamps.announce(session, layout().tables().toArray(String[]::new));
    }
    if (state.isInTransaction() || session.isStatelessSession()) {
      layout().tables().forEach(state.writes()::noteTable);
      lockAll(session);
    } else {
      evictAll();
    }
  }

  @Override
  public void evict(Object key) {
    var entry = (EntryKey) key;
    timeline.evict(
        hasOwnLock(entry) ? () -> region.evict(requireNonNull(entry.stored())) : region::evictAll);
  }

  @Override
  public void evictAll() {
    timeline.evict(region::evictAll);
  }

  /**
   * Returns whether the id's row can have no other entry. If it can, a write locks the region. That
   * goes for an id that is no key here too, as it may be one on a node with other settings.
   */
  final boolean hasOwnLock(EntryKey key) {
    return key.stored() != null
        && spelling(key) == Spelling.SOLE
        && layout().tenancy().isExclusiveTo(key.tenant());
  }

  RegionLock newLock(SharedSessionContractImplementor session, Object key, RegionKey stored) {
    return region.locks().onEntry(stored);
  }

  /** Locks an entry, unless the transaction has done so. */
  final void lockOnce(SharedSessionContractImplementor session, Object key) {
    if (!SessionState.of(session).hasLocked(key)) {
      lockItem(session, key, null);
    }
  }

  final void lockAll(SharedSessionContractImplementor session) {
    SessionState.of(session).lockOnce(region, region, region.locks()::onAll);
  }

  /** Ends a committed write. NONSTRICT_READ_WRITE leaves the new value to the next reader. */
  final boolean unlockWith(
      SharedSessionContractImplementor session, Object key, Object value, @Nullable SoftLock lock) {
    var entry = (EntryKey) key;
    RegionKey stored = entry.stored();
    Long source = sources.known(entry.tenant());
    if (getAccessType() == AccessType.NONSTRICT_READ_WRITE
        || stored == null
        || source == null
        || !SessionState.of(session).isCommitCertain()
        || SessionState.of(session).writes().isEmptied(key)
        || !(lock instanceof HeldLock held)
        || !held.lock().isOn(stored)) {
      unlockItem(session, key, lock);
      return false;
    }
    SessionState state = SessionState.of(session);
    Object cached = layout().entry(storable(session, value), source);
    return state.locks().releaseWith(key, held, cached, state.getCachingTimestamp());
  }

  /**
   * Release 0.1.0 keeps an id under the spelling that it was given, so that entry is locked too.
   */
  private void lockUntypedSpelling(SessionState state, EntryKey key) {
    Object untyped = layout().id().untyped(key.identifier());
    RegionKey other =
        Objects.deepEquals(untyped, key.normal())
            ? null
            : stored(key.kind(), key.tenant(), untyped);
    if (other != null) {
      state.lockOnce(other, region, () -> region.locks().onEntry(other));
    }
  }
}
