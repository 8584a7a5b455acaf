package org.pgjcache.hibernate.internal;

import org.hibernate.cache.internal.DefaultCacheKeysFactory;
import org.hibernate.cache.spi.access.AccessType;
import org.hibernate.cache.spi.access.NaturalIdDataAccess;
import org.hibernate.cache.spi.access.SoftLock;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.persister.entity.EntityPersister;
import org.jspecify.annotations.Nullable;

/** Natural ids, each with the primary key that it leads to. */
final class NaturalIdAccess extends LockingAccess implements NaturalIdDataAccess {
  NaturalIdAccess(DomainRegion owner, AccessType type) {
    super(owner, type);
  }

  @Override
  public Object generateCacheKey(
      Object values, EntityPersister entity, SharedSessionContractImplementor session) {
    Object identifier =
        DefaultCacheKeysFactory.staticGetNaturalIdValues(
            DefaultCacheKeysFactory.staticCreateNaturalIdKey(values, entity, session));
    return key(
        entity.getRootEntityName() + "#NaturalId",
        session.getTenantIdentifier(),
        identifier,
        () -> Mappings.fingerprint(entity, session.getFactory()));
  }

  @Override
  public Object getNaturalIdValues(Object key) {
    return ((EntryKey) key).identifier();
  }

  /**
   * An insert locks like an update: a natural id that is used again may still lead to the old row
   * on some node.
   */
  @Override
  public boolean insert(SharedSessionContractImplementor session, Object key, Object value) {
    lockItem(session, key, null);
    return false;
  }

  @Override
  public boolean afterInsert(SharedSessionContractImplementor session, Object key, Object value) {
    return unlockWith(
        session, key, value, SessionState.of(session).held(key).stream().findFirst().orElse(null));
  }

  @Override
  public boolean update(SharedSessionContractImplementor session, Object key, Object value) {
    return false;
  }

  @Override
  public boolean afterUpdate(
      SharedSessionContractImplementor session, Object key, Object value, @Nullable SoftLock lock) {
    return unlockWith(session, key, value, lock);
  }
}
