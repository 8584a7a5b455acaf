package org.pgjcache.hibernate.internal;

import java.math.BigDecimal;
import java.sql.Timestamp;
import java.util.Map;
import java.util.function.IntSupplier;
import java.util.stream.Stream;
import org.hibernate.cache.spi.DomainDataRegion;
import org.hibernate.cache.spi.access.AccessType;
import org.hibernate.cache.spi.access.CachedDomainDataAccess;
import org.hibernate.cache.spi.access.SoftLock;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.region.Region;
import org.pgjcache.internal.region.RegionKey;

/**
 * What entities, collections and natural ids share. Every strategy locks, since every one can lose
 * a race with a slow reader.
 */
abstract sealed class LockingAccess implements CachedDomainDataAccess
    permits EntityAccess, CollectionAccess, NaturalIdAccess {
  private final DomainRegion owner;
  private final Region region;
  private final AccessType type;
  private volatile @Nullable Integer mapping;

  LockingAccess(DomainRegion owner, AccessType type) {
    this.owner = owner;
    this.region = owner.storage();
    this.type = type == AccessType.TRANSACTIONAL ? AccessType.READ_WRITE : type;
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
    return find(
        key,
        type == AccessType.READ_WRITE ? SessionState.of(session).beganAtLatest() : Long.MAX_VALUE);
  }

  @Override
  public boolean contains(Object key) {
    return find(key, Long.MAX_VALUE) != null;
  }

  @Override
  public boolean putFromLoad(
      SharedSessionContractImplementor session,
      Object key,
      Object value,
      @Nullable Object version) {
    if (!SessionState.mayOffer(session)) {
      return false;
    }
    return SessionState.refreshes(session)
        ? region.refresh(
            stored(key), stamped(key, value), SessionState.of(session).getCachingTimestamp())
        : SessionState.of(session).offer(region, stored(key), stamped(key, value));
  }

  @Override
  public boolean putFromLoad(
      SharedSessionContractImplementor session,
      Object key,
      Object value,
      @Nullable Object version,
      boolean minimalPut) {
    return putFromLoad(session, key, value, version);
  }

  @Override
  public SoftLock lockItem(
      SharedSessionContractImplementor session, Object key, @Nullable Object version) {
    return SessionState.hold(
        session, key, new HeldLock(region, Errors.translated(() -> region.lock(stored(key)))));
  }

  @Override
  public void unlockItem(
      SharedSessionContractImplementor session, Object key, @Nullable SoftLock lock) {
    if (lock instanceof HeldLock held) {
      SessionState.of(session).forget(key, held).release();
    } else {
      evict(key);
    }
  }

  @Override
  public void remove(SharedSessionContractImplementor session, Object key) {
    if (SessionState.of(session).held(key).isEmpty()) {
      evict(key);
    }
  }

  @Override
  public SoftLock lockRegion() {
    return new HeldLock(region, Errors.translated(region::lockAll));
  }

  @Override
  public void unlockRegion(@Nullable SoftLock lock) {
    if (lock instanceof HeldLock held) {
      held.release();
    } else {
      evictAll();
    }
  }

  @Override
  public void removeAll(SharedSessionContractImplementor session) {
    evictAll();
  }

  @Override
  public void evict(Object key) {
    Errors.translating(() -> region.evict(stored(key)));
  }

  @Override
  public void evictAll() {
    Errors.translating(region::evictAll);
  }

  final EntryKey key(
      String kind, @Nullable String tenant, Object identifier, IntSupplier fingerprint) {
    Integer known = mapping;
    if (known == null) {
      known = fingerprint.getAsInt();
      mapping = known;
    }
    return new EntryKey(
        Errors.translated(
            () ->
                region.key(
                    kind,
                    tenant == null ? normal(identifier) : Map.entry(tenant, normal(identifier)))),
        identifier,
        known);
  }

  /**
   * Ends a committed write. Only READ_WRITE leaves the new value; the others leave it to the next
   * reader.
   */
  final boolean unlockWith(
      SharedSessionContractImplementor session, Object key, Object value, @Nullable SoftLock lock) {
    if (type != AccessType.READ_WRITE || !(lock instanceof HeldLock held)) {
      unlockItem(session, key, lock);
      return false;
    }
    SessionState state = SessionState.of(session);
    return state.forget(key, held).releaseWith(stamped(key, value), state.getCachingTimestamp());
  }

  private @Nullable Object find(Object key, long notAfter) {
    return region.get(stored(key), notAfter) instanceof Object[] entry
            && entry[0].equals(((EntryKey) key).mapping())
        ? entry[1]
        : null;
  }

  /**
   * An id as the application gave it and as it was loaded may differ in Java, and be one row in
   * SQL.
   */
  @SuppressWarnings("JavaUtilDate")
  private static Object normal(Object id) {
    if (id instanceof Object[] parts) {
      return Stream.of(parts).map(part -> part == null ? null : normal(part)).toArray();
    }
    if (id instanceof java.util.Date date && !(id instanceof Timestamp)) {
      return new Timestamp(date.getTime());
    }
    return id instanceof BigDecimal number ? number.stripTrailingZeros() : id;
  }

  private static RegionKey stored(Object key) {
    return ((EntryKey) key).key();
  }

  private static Object stamped(Object key, Object value) {
    return new Object[] {((EntryKey) key).mapping(), value};
  }
}
