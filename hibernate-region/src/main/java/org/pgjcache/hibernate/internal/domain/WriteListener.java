package org.pgjcache.hibernate.internal.domain;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.hibernate.boot.spi.SessionFactoryOptions;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.event.service.spi.EventListenerRegistry;
import org.hibernate.event.spi.AbstractEvent;
import org.hibernate.event.spi.EventType;
import org.hibernate.event.spi.PreDeleteEvent;
import org.hibernate.event.spi.PreDeleteEventListener;
import org.hibernate.event.spi.PreInsertEvent;
import org.hibernate.event.spi.PreInsertEventListener;
import org.hibernate.event.spi.PreUpdateEvent;
import org.hibernate.event.spi.PreUpdateEventListener;
import org.hibernate.event.spi.PreUpsertEvent;
import org.hibernate.event.spi.PreUpsertEventListener;
import org.hibernate.persister.collection.CollectionPersister;
import org.hibernate.persister.entity.EntityPersister;
import org.jspecify.annotations.Nullable;
import org.pgjcache.hibernate.internal.mapping.Mappings;
import org.pgjcache.hibernate.internal.query.TableTimestamps;
import org.pgjcache.hibernate.internal.transaction.SessionState;
import org.pgjcache.hibernate.internal.transaction.TransactionWrites;
import org.pgjcache.hibernate.internal.transaction.WriteEvents;

/**
 * Hears of the writes that Hibernate does not report to a cache: those to entities that are not
 * cached, and what a stateless session's mean for queries and natural ids. It vetoes none.
 */
public final class WriteListener
    implements PreInsertEventListener,
        PreUpdateEventListener,
        PreUpsertEventListener,
        PreDeleteEventListener {
  private final boolean cachesQueries;
  private final boolean evictsCollections;
  private final Map<EntityPersister, String[]> tables = new ConcurrentHashMap<>();

  private WriteListener(SessionFactoryOptions options) {
    cachesQueries = options.isQueryCacheEnabled();
    evictsCollections = options.isAutoEvictCollectionCache();
  }

  public static void register(SessionFactoryImplementor factory) {
    var listener = new WriteListener(factory.getSessionFactoryOptions());
    EventListenerRegistry registry = factory.getEventEngine().getListenerRegistry();
    registry.appendListeners(EventType.PRE_INSERT, listener);
    registry.appendListeners(EventType.PRE_UPDATE, listener);
    registry.appendListeners(EventType.PRE_UPSERT, listener);
    // With such a listener Hibernate loads a reference before it deletes it, so only where needed.
    if (Mappings.cachesAssociations(factory)
        || (WriteEvents.NAME_STATELESS_SESSIONS
            && (listener.cachesQueries || Mappings.cachesNaturalIds(factory)))) {
      registry.appendListeners(EventType.PRE_DELETE, listener);
    }
  }

  @Override
  public boolean onPreInsert(PreInsertEvent event) {
    SharedSessionContractImplementor session = noteWrite(event, event.getPersister());
    if (session != null) {
      SessionState state = SessionState.of(session);
      state.writes().noteInsert(session);
      // The transaction's owner knows nothing of this row, and may offer it before the commit.
      if (state.isInForeignTransaction()
          && event.getPersister().getCacheAccessStrategy() instanceof EntityAccess entities) {
        entities.lockAll(session);
      }
    }
    return false;
  }

  @Override
  public boolean onPreUpdate(PreUpdateEvent event) {
    lockChangingNaturalIds(noteWrite(event, event.getPersister()), event.getPersister());
    return false;
  }

  @Override
  public boolean onPreUpsert(PreUpsertEvent event) {
    lockChangingNaturalIds(noteWrite(event, event.getPersister()), event.getPersister());
    return false;
  }

  @Override
  public boolean onPreDelete(PreDeleteEvent event) {
    lockNaturalIds(noteWrite(event, event.getPersister()), event.getPersister());
    return false;
  }

  private @Nullable SharedSessionContractImplementor noteWrite(
      AbstractEvent event, EntityPersister entity) {
    SharedSessionContractImplementor session = WriteEvents.sessionOf(event);
    if (session != null) {
      TransactionWrites writes = SessionState.of(session).writes();
      for (String table : entity.getPropertySpaces()) {
        writes.noteTable(table);
      }
      if (cachesQueries && session.isStatelessSession()) {
        TableTimestamps.announce(session, tables.computeIfAbsent(entity, Mappings::tables));
      }
      if (evictsCollections) {
        lockHolders(session, entity);
      }
    }
    return session;
  }

  private static void lockChangingNaturalIds(
      @Nullable SharedSessionContractImplementor session, EntityPersister entity) {
    if (entity.hasNaturalIdentifier() && entity.getNaturalIdMapping().isMutable()) {
      lockNaturalIds(session, entity);
    }
  }

  /** A stateless session does not know which natural id the row had. */
  private static void lockNaturalIds(
      @Nullable SharedSessionContractImplementor session, EntityPersister entity) {
    if (session != null
        && session.isStatelessSession()
        && entity.hasNaturalIdentifier()
        && entity.getNaturalIdMapping().getCacheAccess() instanceof NaturalIdAccess naturalIds) {
      naturalIds.lockAll(session);
    }
  }

  /**
   * Hibernate drops its own lock on the regions of such collections whatever became of the commit.
   * Where the entity names its owner, a stateful session locks that one collection instead.
   */
  private static void lockHolders(
      SharedSessionContractImplementor session, EntityPersister entity) {
    for (CollectionPersister collection : Mappings.cachedHolders(entity)) {
      String owner = collection.getMappedByProperty();
      boolean namesOwner = collection.isOneToMany() && owner != null && !owner.isEmpty();
      if ((!namesOwner || session.isStatelessSession())
          && collection.getCacheAccessStrategy() instanceof CollectionAccess holders) {
        holders.lockAll(session);
      }
    }
  }
}
