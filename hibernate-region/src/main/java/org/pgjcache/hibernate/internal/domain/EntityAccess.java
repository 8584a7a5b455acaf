package org.pgjcache.hibernate.internal.domain;

import java.util.function.Supplier;
import org.hibernate.cache.CacheException;
import org.hibernate.cache.internal.DefaultCacheKeysFactory;
import org.hibernate.cache.spi.access.AccessType;
import org.hibernate.cache.spi.access.EntityDataAccess;
import org.hibernate.cache.spi.access.SoftLock;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.persister.entity.EntityPersister;
import org.jspecify.annotations.Nullable;
import org.pgjcache.hibernate.internal.mapping.Layout;
import org.pgjcache.hibernate.internal.transaction.SessionState;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.region.RegionKey;
import org.pgjcache.internal.region.RegionLock;

/** Entities. Nothing is stored before the commit. */
final class EntityAccess extends LockingAccess implements EntityDataAccess {
  private final ReferenceEntries references = new ReferenceEntries();

  EntityAccess(DomainRegion owner, AccessType type, Supplier<Layout> mapping) {
    super(owner, type, mapping);
  }

  @Override
  public Object generateCacheKey(
      Object id,
      EntityPersister entity,
      SessionFactoryImplementor factory,
      @Nullable String tenant) {

    // Hibernate's own key coerces and disassembles the id as its version sees fit.
    Object identifier =
        DefaultCacheKeysFactory.staticGetEntityId(
            DefaultCacheKeysFactory.staticCreateEntityKey(
                layout().id().asLoaded(id), entity, factory, null));
    return key(entity.getRootEntityName(), tenant, identifier);
  }

  @Override
  public Object getCacheKeyId(Object key) {
    return ((EntryKey) key).identifier();
  }

  @Override
  public boolean insert(
      SharedSessionContractImplementor session,
      Object key,
      Object value,
      @Nullable Object version) {
    beforeInsert(session, key);
    return false;
  }

  @Override
  public boolean afterInsert(
      SharedSessionContractImplementor session,
      Object key,
      Object value,
      @Nullable Object version) {
    return getAccessType() != AccessType.NONSTRICT_READ_WRITE && offerInserted(session, key, value);
  }

  @Override
  public boolean update(
      SharedSessionContractImplementor session,
      Object key,
      Object value,
      @Nullable Object version,
      @Nullable Object previousVersion) {
    if (getAccessType() == AccessType.READ_ONLY) {
      throw new CacheException(
          "Cannot update " + Messages.quote(key.toString()) + ", which is cached as READ_ONLY");
    }
    return false;
  }

  @Override
  public boolean afterUpdate(
      SharedSessionContractImplementor session,
      Object key,
      Object value,
      @Nullable Object version,
      @Nullable Object previousVersion,
      @Nullable SoftLock lock) {
    return unlockWith(session, key, value, lock);
  }

  /**
   * Hibernate offers no row that the transaction inserted, if it knows the row by that spelling.
   */
  @Override
  boolean isCommitted(SessionState state) {
    return layout().hasFormulas()
        ? state.writes().isEmpty()
        : layout().id().hasOneSpelling() || !state.writes().touches(layout().tables());
  }

  /**
   * An update may leave columns unwritten, which another writer has changed since the entity was
   * read.
   */
  @Override
  RegionLock newLock(SharedSessionContractImplementor session, Object key, RegionKey stored) {
    return region
        .locks()
        .onEntry(stored, followsTables() ? SessionState.provenance(session).since() : 0);
  }

  @Override
  Object storable(SharedSessionContractImplementor session, Object value) {
    return references.storable(session, value);
  }

  @Override
  Object restored(Object value) {
    return references.restored(value);
  }
}
