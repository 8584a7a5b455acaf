package org.pgjcache.hibernate.internal.domain;

import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiPredicate;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.event.service.spi.EventListenerRegistry;
import org.hibernate.event.spi.AbstractEvent;
import org.hibernate.event.spi.EventType;
import org.hibernate.event.spi.PostInsertEvent;
import org.hibernate.event.spi.PostInsertEventListener;
import org.hibernate.event.spi.PostUpdateEvent;
import org.hibernate.event.spi.PostUpdateEventListener;
import org.hibernate.persister.entity.EntityPersister;
import org.pgjcache.hibernate.internal.follow.MappedTables;
import org.pgjcache.hibernate.internal.transaction.SessionState;
import org.pgjcache.hibernate.internal.transaction.WriteEvents;
import org.pgjcache.internal.region.RegionKey;

/**
 * Notes the rows that Hibernate has certainly written for a cached entity, so that following their
 * tables does not evict the state that it leaves. Where in doubt it notes none.
 */
public final class WrittenRows implements PostInsertEventListener, PostUpdateEventListener {
  private WrittenRows() {}

  public static void register(SessionFactoryImplementor factory) {
    var listener = new WrittenRows();
    EventListenerRegistry registry = factory.getEventEngine().getListenerRegistry();
    registry.appendListeners(EventType.POST_INSERT, listener);
    registry.appendListeners(EventType.POST_UPDATE, listener);
  }

  @Override
  public void onPostInsert(PostInsertEvent event) {
    EntityPersister entity = event.getPersister();
    // An insert into the root's table evicts nothing anyway.
    if (entity.getPropertySpaces().length > 1) {
      Set<String> tables = new HashSet<>(MappedTables.primary(entity));
      for (int place = 0; place < event.getState().length; place++) {
        if (event.getState()[place] != null
            && entity.getPropertyInsertability()[place]
            && !entity.getPropertyTypes()[place].isComponentType()) {
          tables.addAll(tablesOf(place, entity));
        }
      }
      note(event, entity, event.getId(), tables, (state, key) -> true);
    }
  }

  @Override
  public void onPostUpdate(PostUpdateEvent event) {
    EntityPersister entity = event.getPersister();
    if (event.getDirtyProperties() == null || event.getOldState() == null) {
      return;
    }
    var tables = new HashSet<String>();
    for (int place : event.getDirtyProperties()) {
      if (entity.getPropertyUpdateability()[place]) {
        tables.addAll(tablesOf(place, entity));
      } else if (!tablesOf(place, entity).isEmpty()) {
        return;
      }
    }
    if (entity.isVersioned()) {
      int version = entity.getVersionMapping().getVersionAttribute().getStateArrayPosition();
      if (!Objects.deepEquals(event.getOldState()[version], event.getState()[version])) {
        tables.addAll(tablesOf(version, entity));
      }
    }
    note(event, entity, event.getId(), tables, SessionState::hasLocked);
  }

  @Override
  public boolean requiresPostCommitHandling(EntityPersister entity) {
    return false;
  }

  private static List<String> tablesOf(int attribute, EntityPersister entity) {
    return MappedTables.columns(entity.getAttributeMapping(attribute)).stream()
        .filter(column -> !column.isFormula())
        .map(column -> MappedTables.holding(column, entity))
        .toList();
  }

  private static void note(
      AbstractEvent event,
      EntityPersister entity,
      Object id,
      Set<String> tables,
      BiPredicate<SessionState, Object> isSafe) {
    SharedSessionContractImplementor session = WriteEvents.sessionOf(event);
    if (session != null
        && !session.isStatelessSession()
        && entity.getCacheAccessStrategy() instanceof EntityAccess access) {
      SessionState state = SessionState.of(session);
      var key =
          (EntryKey)
              access.generateCacheKey(
                  id, entity, session.getFactory(), session.getTenantIdentifier());
      RegionKey stored = key.stored();
      if (stored != null && isSafe.test(state, key)) {
        tables.forEach(table -> state.writes().ownChanges().noteRow(access.region, stored, table));
      }
    }
  }
}
