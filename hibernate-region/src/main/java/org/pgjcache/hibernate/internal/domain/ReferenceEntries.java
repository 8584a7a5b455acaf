package org.pgjcache.hibernate.internal.domain;

import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import org.hibernate.cache.spi.entry.ReferenceCacheEntryImpl;
import org.hibernate.cache.spi.entry.StandardCacheEntryImpl;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.persister.entity.EntityPersister;

/**
 * Immutable entities that Hibernate caches by reference. A reference means nothing to another JVM,
 * so the entry holds ordinary state and a token. The node that offered it finds the instance by the
 * token, for as long as the application keeps that instance alive.
 */
final class ReferenceEntries {
  private static final class Instance extends WeakReference<Object> {
    final long token = ThreadLocalRandom.current().nextLong();
    final EntityPersister persister;

    Instance(ReferenceCacheEntryImpl entry, ReferenceQueue<Object> collected) {
      super(entry.getReference(), collected);
      persister = entry.getSubclassPersister();
    }
  }

  private final Map<Long, Instance> instances = new ConcurrentHashMap<>();
  private final ReferenceQueue<Object> collected = new ReferenceQueue<>();

  Object storable(SharedSessionContractImplementor session, Object value) {
    if (!(value instanceof ReferenceCacheEntryImpl entry)) {
      return value;
    }
    for (Reference<?> gone = collected.poll(); gone != null; gone = collected.poll()) {
      instances.remove(((Instance) gone).token);
    }
    var instance = new Instance(entry, collected);
    instances.put(instance.token, instance);
    EntityPersister persister = instance.persister;
    Object entity = entry.getReference();
    Object version = persister.isVersioned() ? persister.getVersion(entity) : null;
    return new Object[] {
      instance.token,
      new StandardCacheEntryImpl(persister.getValues(entity), persister, version, session, entity)
    };
  }

  Object restored(Object value) {
    if (!(value instanceof Object[] parts)) {
      return value;
    }
    Instance instance = instances.get((Long) parts[0]);
    Object entity = instance == null ? null : instance.get();
    return instance == null || entity == null
        ? parts[1]
        : new ReferenceCacheEntryImpl(entity, instance.persister);
  }
}
