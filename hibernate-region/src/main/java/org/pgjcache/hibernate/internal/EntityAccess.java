package org.pgjcache.hibernate.internal;

import java.util.function.Supplier;
import org.hibernate.cache.CacheException;
import org.hibernate.cache.internal.DefaultCacheKeysFactory;
import org.hibernate.cache.spi.access.AccessType;
import org.hibernate.cache.spi.access.EntityDataAccess;
import org.hibernate.cache.spi.access.SoftLock;
import org.hibernate.cache.spi.entry.ReferenceCacheEntryImpl;
import org.hibernate.cache.spi.entry.StandardCacheEntryImpl;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.persister.entity.EntityPersister;
import org.hibernate.type.Type;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Messages;

/** Entities. Nothing is stored before the commit. */
final class EntityAccess extends LockingAccess implements EntityDataAccess {
  EntityAccess(DomainRegion owner, AccessType type, Supplier<Layout> mapping) {
    super(owner, type, mapping);
  }

  @Override
  public Object generateCacheKey(
      Object id,
      EntityPersister entity,
      SessionFactoryImplementor factory,
      @Nullable String tenant) {
    Type type = entity.getIdentifierType();
    // Hibernate's own key coerces and disassembles the id as its version sees fit.
    Object identifier =
        DefaultCacheKeysFactory.staticGetEntityId(
            DefaultCacheKeysFactory.staticCreateEntityKey(
                Identifiers.asLoaded(id, type), entity, factory, null));
    return key(
        entity.getRootEntityName(),
        tenant,
        identifier,
        Identifiers.normal(identifier, type, factory));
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

  /** A reference means nothing to another JVM. Hibernate reads ordinary state in its place. */
  @Override
  Object storable(SharedSessionContractImplementor session, Object value) {
    if (!(value instanceof ReferenceCacheEntryImpl reference)) {
      return value;
    }
    EntityPersister persister = reference.getSubclassPersister();
    Object entity = reference.getReference();
    Object version = persister.isVersioned() ? persister.getVersion(entity) : null;
    return new StandardCacheEntryImpl(
        persister.getValues(entity), persister, version, session, entity);
  }
}
