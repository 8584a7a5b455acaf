package org.pgjcache.hibernate.internal;

import java.util.AbstractMap.SimpleImmutableEntry;
import java.util.OptionalLong;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.hibernate.cache.spi.DomainDataRegion;
import org.hibernate.cache.spi.access.AccessType;
import org.hibernate.cache.spi.access.CachedDomainDataAccess;
import org.hibernate.cache.spi.access.SoftLock;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.jspecify.annotations.Nullable;
import org.pgjcache.hibernate.internal.TransactionOffers.Presence;
import org.pgjcache.internal.base.Throttle;
import org.pgjcache.internal.region.Region;
import org.pgjcache.internal.region.RegionKey;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What entities, collections and natural ids share. Every strategy locks, since every one can lose
 * a race with a slow reader.
 */
abstract sealed class LockingAccess implements CachedDomainDataAccess
    permits EntityAccess, CollectionAccess, NaturalIdAccess {
  private static final Logger LOG = LoggerFactory.getLogger(LockingAccess.class);

  private final DomainRegion owner;
  private final RunningCache cache;
  private final Region region;
  private final AccessType type;
  private final Supplier<Layout> mapping;
  private final Throttle warnings = new Throttle();
  private volatile @Nullable Layout layout;

  /** The mapping is asked for on first use, as it is not complete yet. */
  LockingAccess(DomainRegion owner, AccessType type, Supplier<Layout> mapping) {
    this.owner = owner;
    this.cache = owner.cache();
    this.region = owner.storage();
    this.type = type == AccessType.TRANSACTIONAL ? AccessType.READ_WRITE : type;
    this.mapping = mapping;
  }

  @Override
  public DomainDataRegion getRegion() {
    return owner;
  }

  @Override
  public AccessType getAccessType() {
    return type;
  }

  /**
   * READ_WRITE does not show a transaction what was cached after it began, which repeatable reads
   * rely on.
   */
  @Override
  public @Nullable Object get(SharedSessionContractImplementor session, Object key) {
    SessionState state = SessionState.of(session);
    var entry = (EntryKey) key;
    Object value =
        find(
            entry,
            cache.sources().of(session, entry.tenant()),
            type == AccessType.READ_WRITE ? state.beganAtLatest() : Long.MAX_VALUE);
    if (value == null) {
      state.noteMiss(key);
    }
    return value;
  }

  @Override
  public boolean contains(Object key) {
    var entry = (EntryKey) key;
    return find(entry, cache.sources().known(entry.tenant()), Long.MAX_VALUE) != null;
  }

  @Override
  public boolean putFromLoad(
      SharedSessionContractImplementor session,
      Object key,
      Object value,
      @Nullable Object version) {
    SessionState state = SessionState.of(session);
    var entry = (EntryKey) key;
    RegionKey cached = entry.cached();
    Long source = cache.sources().of(session, entry.tenant());
    if (cached == null || source == null || !state.mayOffer(session) || !isCommitted(state)) {
      return false;
    }
    Predicate<Object> usable = other -> layout().valueOf(other, source) != null;
    OptionalLong missedAt = state.takeMiss(key);
    TransactionOffers offers = state.offers();
    boolean refreshing = SessionState.refreshes(session);
    if (!refreshing && isCached(session, cached, usable, missedAt)) {
      return false;
    }
    Object stored = layout().entry(storable(session, value), source);
    long began = state.getCachingTimestamp();
    boolean batched = !refreshing && offers.isBatching();
    offers.count();
    if (batched) {
      offers.batch(region, cached, stored, began, usable);
    } else if (refreshing
        ? region.refresh(cached, stored, began)
        : region.offer(cached, stored, began)) {
      return true;
    }
    boolean kept = offerAfterEviction(state, readAt(state, missedAt), cached, stored, usable);
    return batched ? offers.likely(layout()) == Presence.ABSENT : kept;
  }

  /** Hibernate 6.6 always passes false for entities, so the setting is read from the factory. */
  @Override
  public boolean putFromLoad(
      SharedSessionContractImplementor session,
      Object key,
      Object value,
      @Nullable Object version,
      boolean minimalPut) {
    return putFromLoad(session, key, value, version);
  }

  /** An id that is no key here may be one on a node with other settings, so all is locked. */
  @Override
  public SoftLock lockItem(
      SharedSessionContractImplementor session, Object key, @Nullable Object version) {
    RegionKey locked = ((EntryKey) key).locked();
    SessionState state = SessionState.of(session);
    layout().tables().forEach(state.writes()::noteTable);
    return state.lock(key, region, () -> locked == null ? region.lockAll() : region.lock(locked));
  }

  @Override
  public void unlockItem(
      SharedSessionContractImplementor session, Object key, @Nullable SoftLock lock) {
    if (lock instanceof HeldLock held) {
      SessionState.of(session).locks().release(key, held);
    } else {
      evict(key);
    }
  }

  @Override
  public void remove(SharedSessionContractImplementor session, Object key) {
    if (SessionState.of(session).locks().first(key) == null) {
      evict(key);
    }
  }

  @Override
  public SoftLock lockRegion() {
    return new HeldLock(region, Errors.translated(region::lockAll), cache.now());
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
      WriteListener.announce(session, layout().tables().toArray(String[]::new));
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
    RegionKey locked = ((EntryKey) key).locked();
    cache.evict(locked == null ? region::evictAll : () -> region.evict(locked));
  }

  @Override
  public void evictAll() {
    cache.evict(region::evictAll);
  }

  /** Returns whether what the transaction loads here cannot show its own, unlocked changes. */
  boolean isCommitted(SessionState state) {
    return true;
  }

  /** Returns a time at or before the start of the statement that an offer comes from. */
  long readAt(SessionState state, OptionalLong missedAt) {
    return state.statements().oldestOpen();
  }

  /** Returns a value of Hibernate's in a form that another JVM can use. */
  Object storable(SharedSessionContractImplementor session, Object value) {
    return value;
  }

  /** Undoes {@link #storable}. */
  Object restored(Object value) {
    return value;
  }

  /** Locks an entry, unless the transaction has done so. */
  final void lockOnce(SharedSessionContractImplementor session, Object key) {
    if (SessionState.of(session).locks().first(key) == null) {
      lockItem(session, key, null);
    }
  }

  final void lockAll(SharedSessionContractImplementor session) {
    SessionState.of(session).lockOnce(region, region, region::lockAll);
  }

  final Layout layout() {
    Layout known = layout;
    if (known == null) {
      known = mapping.get();
      layout = known;
    }
    return known;
  }

  /**
   * Makes a key. A time that is finer than a microsecond is not cached, since the database may or
   * may not round it, but its writes lock the rounded one.
   */
  final EntryKey key(String kind, @Nullable String tenant, Object identifier, Object normal) {
    Object rounded = Identifiers.rounded(normal);
    Object spelling = rounded == null ? normal : rounded;
    try {
      RegionKey key =
          region.key(
              kind, tenant == null ? spelling : new SimpleImmutableEntry<>(tenant, spelling));
      return new EntryKey(key, rounded == null ? key : null, tenant, identifier);
    } catch (javax.cache.CacheException e) {
      if (warnings.allows()) {
        LOG.warn("An entry is not cached: {}", e.getMessage());
      }
      return new EntryKey(null, null, tenant, identifier);
    }
  }

  /** Readies an insert: after the commit it is too late to ask the connection for its source. */
  final void beforeInsert(SharedSessionContractImplementor session, Object key) {
    SessionState.of(session).watchCommit();
    var unused = cache.sources().of(session, ((EntryKey) key).tenant());
  }

  /** Offers what a transaction has inserted and committed. */
  final boolean offerInserted(SharedSessionContractImplementor session, Object key, Object value) {
    SessionState state = SessionState.of(session);
    var entry = (EntryKey) key;
    RegionKey cached = entry.cached();
    Long source = cache.sources().known(entry.tenant());
    if (cached == null || source == null || !state.isCommitCertain()) {
      return false;
    }
    Object stored = layout().entry(storable(session, value), source);
    boolean batched = state.offers().isBatching();
    state.offers().count();
    if (!batched) {
      return region.offer(cached, stored, state.getCachingTimestamp());
    }
    state.offers().batch(region, cached, stored, state.getCachingTimestamp(), other -> false);
    return true;
  }

  /** Ends a committed write. NONSTRICT_READ_WRITE leaves the new value to the next reader. */
  final boolean unlockWith(
      SharedSessionContractImplementor session, Object key, Object value, @Nullable SoftLock lock) {
    var entry = (EntryKey) key;
    Long source = cache.sources().known(entry.tenant());
    if (type == AccessType.NONSTRICT_READ_WRITE
        || entry.cached() == null
        || source == null
        || !SessionState.of(session).isCommitCertain()
        || !(lock instanceof HeldLock held)) {
      unlockItem(session, key, lock);
      return false;
    }
    SessionState state = SessionState.of(session);
    Object stored = layout().entry(storable(session, value), source);
    return state.locks().releaseWith(key, held, stored, state.getCachingTimestamp());
  }

  /**
   * Returns whether an offer is known to be needless. A batch looks for itself, so of batched
   * offers only the first is looked up here, unless minimal puts ask for each answer at once.
   */
  private boolean isCached(
      SharedSessionContractImplementor session,
      RegionKey key,
      Predicate<Object> usable,
      OptionalLong missedAt) {
    TransactionOffers offers = SessionState.of(session).offers();
    boolean cached;
    if (missedAt.isPresent()) {
      cached = false;
    } else if (region.hasCopy(key, usable)) {
      cached = true;
    } else if (!offers.isBatching()
        || offers.likely(layout()) == null
        || session.getFactory().getSessionFactoryOptions().isMinimalPutsEnabled()) {
      cached = region.has(key, usable);
      if (cached) {
        offers.count();
      }
    } else {
      return false;
    }
    offers.note(layout(), cached ? Presence.CACHED : Presence.ABSENT);
    return cached;
  }

  /**
   * An eviction refuses the transactions that began before it, the evicting one included. That one
   * may offer what it has read since, but only once it has committed: the usual reason to evict is
   * a write that Hibernate did not see.
   */
  private boolean offerAfterEviction(
      SessionState state, long readAt, RegionKey key, Object stored, Predicate<Object> usable) {
    TransactionOffers offers = state.offers();
    return state.isInTransaction()
        && state.isAfterOwnEviction(readAt)
        && offers.keepUntilCommit(() -> offers.batch(region, key, stored, readAt, usable));
  }

  private @Nullable Object find(EntryKey key, @Nullable Long source, long notAfter) {
    RegionKey cached = key.cached();
    if (cached == null || source == null) {
      return null;
    }
    Object value = layout().valueOf(region.get(cached, notAfter), source);
    return value == null ? null : restored(value);
  }
}
