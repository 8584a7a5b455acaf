package org.pgjcache.hibernate.internal;

import org.hibernate.cache.internal.DefaultCacheKeysFactory;
import org.hibernate.cache.spi.access.AccessType;
import org.hibernate.cache.spi.access.CollectionDataAccess;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.persister.collection.CollectionPersister;
import org.jspecify.annotations.Nullable;

/** Collections, which Hibernate only ever loads and invalidates. */
final class CollectionAccess extends LockingAccess implements CollectionDataAccess {
  CollectionAccess(DomainRegion owner, AccessType type) {
    super(owner, type);
  }

  @Override
  public Object generateCacheKey(
      Object id,
      CollectionPersister collection,
      SessionFactoryImplementor factory,
      @Nullable String tenant) {
    Object identifier =
        DefaultCacheKeysFactory.staticGetCollectionId(
            DefaultCacheKeysFactory.staticCreateCollectionKey(id, collection, factory, null));
    return key(
        collection.getRole(), tenant, identifier, () -> Mappings.fingerprint(collection, factory));
  }

  @Override
  public Object getCacheKeyId(Object key) {
    return ((EntryKey) key).identifier();
  }
}
