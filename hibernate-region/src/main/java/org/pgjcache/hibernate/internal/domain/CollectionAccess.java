package org.pgjcache.hibernate.internal.domain;

import java.util.function.Supplier;
import org.hibernate.cache.internal.DefaultCacheKeysFactory;
import org.hibernate.cache.spi.access.AccessType;
import org.hibernate.cache.spi.access.CollectionDataAccess;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.persister.collection.CollectionPersister;
import org.jspecify.annotations.Nullable;
import org.pgjcache.hibernate.internal.mapping.Layout;
import org.pgjcache.hibernate.internal.transaction.SessionState;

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

  /** A change to the other side of an association alters a collection without locking it. */
  @Override
  boolean isCommitted(SessionState state) {
    return !state.writes().touches(layout().tables());
  }
}
