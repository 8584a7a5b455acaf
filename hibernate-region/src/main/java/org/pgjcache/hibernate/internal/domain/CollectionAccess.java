package org.pgjcache.hibernate.internal.domain;

import java.util.function.Supplier;
import org.hibernate.cache.internal.DefaultCacheKeysFactory;
import org.hibernate.cache.spi.access.AccessType;
import org.hibernate.cache.spi.access.CollectionDataAccess;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.persister.collection.CollectionPersister;
import org.jspecify.annotations.Nullable;
import org.pgjcache.hibernate.internal.mapping.Layout;
import org.pgjcache.hibernate.internal.transaction.SessionState;
import org.pgjcache.internal.region.RegionKey;
import org.pgjcache.internal.region.RegionLock;

/** Collections, which Hibernate only ever loads and invalidates. */
final class CollectionAccess extends LockingAccess implements CollectionDataAccess {
  CollectionAccess(DomainRegion owner, AccessType type, Supplier<Layout> mapping) {
    super(owner, type, mapping);
  }

  @Override
  public Object generateCacheKey(
      Object id,
      CollectionPersister collection,
      SessionFactoryImplementor factory,
      @Nullable String tenant) {

    Object identifier =
        DefaultCacheKeysFactory.staticGetCollectionId(
            DefaultCacheKeysFactory.staticCreateCollectionKey(
                layout().id().asLoaded(id), collection, factory, null));
    return key(collection.getRole(), tenant, identifier);
  }

  @Override
  public Object getCacheKeyId(Object key) {
    return ((EntryKey) key).identifier();
  }

  @Override
  RegionLock newLock(SharedSessionContractImplementor session, Object key, RegionKey stored) {
    if (followsTables()) {
      SessionState.of(session).writes().noteEmptied(key);
    }
    return super.newLock(session, key, stored);
  }

  /** A change to the other side of an association alters a collection without locking it. */
  @Override
  boolean isCommitted(SessionState state) {
    return !state.writes().touches(layout().tables());
  }

  @Override
  String builtFrom(EntryKey key) {
    return key.kind();
  }
}
