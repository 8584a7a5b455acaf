package org.pgjcache.hibernate.internal.domain;

import java.util.OptionalLong;
import java.util.function.Supplier;
import org.hibernate.cache.internal.DefaultCacheKeysFactory;
import org.hibernate.cache.spi.access.AccessType;
import org.hibernate.cache.spi.access.NaturalIdDataAccess;
import org.hibernate.cache.spi.access.SoftLock;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.persister.entity.EntityPersister;
import org.jspecify.annotations.Nullable;
import org.pgjcache.hibernate.internal.mapping.Layout;
import org.pgjcache.hibernate.internal.transaction.HeldLock;
import org.pgjcache.hibernate.internal.transaction.SessionState;

/** Natural ids, each with the primary key that it leads to. */
final class NaturalIdAccess extends LockingAccess implements NaturalIdDataAccess {
  static final String SUFFIX = "#NaturalId";

  NaturalIdAccess(DomainRegion owner, AccessType type, Supplier<Layout> mapping) {
    super(owner, type, mapping);
  }

  @Override
  public Object generateCacheKey(
      Object values, EntityPersister entity, SharedSessionContractImplementor session) {
    Object identifier =
        DefaultCacheKeysFactory.staticGetNaturalIdValues(
            DefaultCacheKeysFactory.staticCreateNaturalIdKey(values, entity, session));
    return key(
        entity.getRootEntityName() + SUFFIX,
        session.getTenantIdentifier(),
        layout().id().asLoaded(identifier));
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
    beforeInsert(session, key);
    if (hasOwnLock((EntryKey) key)) {
      lockOnce(session, key);
    }
    return false;
  }

  @Override
  public boolean afterInsert(SharedSessionContractImplementor session, Object key, Object value) {
    HeldLock lock = SessionState.of(session).locks().first(key);
    return lock != null && unlockWith(session, key, value, lock);
  }

  @Override
  public boolean update(SharedSessionContractImplementor session, Object key, Object value) {
    return false;
  }

  /** An update may write one part of a natural id, when another writer has changed the rest. */
  @Override
  public boolean afterUpdate(
      SharedSessionContractImplementor session, Object key, Object value, @Nullable SoftLock lock) {
    if (followsTables()
        && ((EntryKey) key).identifier() instanceof Object[] parts
        && parts.length > 1) {
      unlockItem(session, key, lock);
      return false;
    }
    return unlockWith(session, key, value, lock);
  }

  @Override
  Object asKeyed(Object id) {
    return layout().id().asLoaded(id);
  }

  /** Hibernate offers natural ids after their statement has ended, so only a miss dates one. */
  @Override
  long readAt(SessionState state, OptionalLong missedAt) {
    return missedAt.orElse(0);
  }

  @Override
  String builtFrom(EntryKey key) {
    return key.kind().substring(0, key.kind().length() - SUFFIX.length());
  }
}
