package org.pgjcache.hibernate.internal;

import java.lang.reflect.Method;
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
import org.hibernate.persister.entity.EntityPersister;
import org.jspecify.annotations.Nullable;

/**
 * Hears of the writes that Hibernate does not report to a cache: those to entities that are not
 * cached, and what a stateless session's mean for queries and natural ids. It vetoes none.
 */
final class WriteListener
    implements PreInsertEventListener,
        PreUpdateEventListener,
        PreUpsertEventListener,
        PreDeleteEventListener {
  /** Its return type differs between Hibernate's versions. */
  private static final Method SESSION_OF_EVENT = sessionOfEvent();

  /** Where only a stateful session fits an event, a stateless one's events name none. */
  static final boolean SEES_STATELESS_WRITES =
      SESSION_OF_EVENT.getReturnType() == SharedSessionContractImplementor.class;

  private WriteListener() {}

  static void register(SessionFactoryImplementor factory) {
    var listener = new WriteListener();
    EventListenerRegistry registry = factory.getEventEngine().getListenerRegistry();
    registry.appendListeners(EventType.PRE_INSERT, listener);
    registry.appendListeners(EventType.PRE_UPDATE, listener);
    registry.appendListeners(EventType.PRE_UPSERT, listener);
    // With such a listener Hibernate loads a reference before it deletes it, so only where needed.
    if (SEES_STATELESS_WRITES
        && (factory.getSessionFactoryOptions().isQueryCacheEnabled()
            || Mappings.cachesNaturalIds(factory))) {
      registry.appendListeners(EventType.PRE_DELETE, listener);
    }
  }

  /** Locks the marks of tables that a stateless session writes, as a flush would. */
  static void announce(SharedSessionContractImplementor session, String[] tables) {
    if (session.getFactory().getSessionFactoryOptions().isQueryCacheEnabled()) {
      session.getFactory().getCache().getTimestampsCache().preInvalidate(tables, session);
    }
  }

  @Override
  public boolean onPreInsert(PreInsertEvent event) {
    SharedSessionContractImplementor session = noteWrite(event, event.getPersister());
    if (session != null) {
      SessionState.of(session).writes().noteInsert(session);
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

  private static @Nullable SharedSessionContractImplementor noteWrite(
      AbstractEvent event, EntityPersister entity) {
    SharedSessionContractImplementor session = sessionOf(event);
    if (session != null) {
      TransactionWrites writes = SessionState.of(session).writes();
      for (String table : entity.getPropertySpaces()) {
        writes.noteTable(table);
      }
      if (session.isStatelessSession()) {
        announce(session, Mappings.tables(entity));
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

  private static @Nullable SharedSessionContractImplementor sessionOf(AbstractEvent event) {
    try {
      return (SharedSessionContractImplementor) SESSION_OF_EVENT.invoke(event);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("Cannot ask Hibernate's event for its session", e);
    }
  }

  private static Method sessionOfEvent() {
    try {
      return AbstractEvent.class.getMethod("getSession");
    } catch (NoSuchMethodException e) {
      throw new LinkageError("This version of Hibernate is not supported", e);
    }
  }
}
