package org.pgjcache.hibernate.internal;

import java.util.function.Supplier;
import org.hibernate.cache.internal.DefaultCacheKeysFactory;
import org.hibernate.cache.spi.access.AccessType;
import org.hibernate.cache.spi.access.CollectionDataAccess;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.persister.collection.CollectionPersister;
import org.hibernate.type.Type;
import org.jspecify.annotations.Nullable;

/** Collections, which Hibernate only ever loads and invalidates. */
final class CollectionAccess extends LockingAccess implements CollectionDataAccess {
  CollectionAccess(DomainRegion owner, AccessType type, Supplier<Layout> mapping) {
    super(owner, type, mapping);
  }

  @Override
  @SuppressWarnings("removal") // the key's type is what Hibernate disassembles it by
  public Object generateCacheKey(
      Object id,
      CollectionPersister collection,
      SessionFactoryImplementor factory,
      @Nullable String tenant) {
    Type type = collection.getKeyType();
    Object identifier =
        DefaultCacheKeysFactory.staticGetCollectionId(
            DefaultCacheKeysFactory.staticCreateCollectionKey(
                Identifiers.asLoaded(id, type), collection, factory, null));
    return key(
        collection.getRole(), tenant, identifier, Identifiers.normal(identifier, type, factory));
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
