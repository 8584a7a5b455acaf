package org.pgjcache.hibernate.internal.domain;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.event.service.spi.EventListenerRegistry;
import org.hibernate.event.spi.AbstractEvent;
import org.hibernate.event.spi.EventType;
import org.hibernate.event.spi.LockEvent;
import org.hibernate.event.spi.LockEventListener;
import org.hibernate.event.spi.PostInsertEvent;
import org.hibernate.event.spi.PostInsertEventListener;
import org.hibernate.event.spi.PostUpdateEvent;
import org.hibernate.event.spi.PostUpdateEventListener;
import org.hibernate.generator.Generator;
import org.hibernate.metamodel.mapping.SelectableMapping;
import org.hibernate.persister.entity.EntityPersister;
import org.pgjcache.hibernate.internal.follow.ComputedStates;
import org.pgjcache.hibernate.internal.follow.MappedTables;
import org.pgjcache.hibernate.internal.transaction.Provenance;
import org.pgjcache.hibernate.internal.transaction.SessionState;
import org.pgjcache.hibernate.internal.transaction.WriteEvents;

/**
 * Keeps the state that Hibernate would cache after a write out of a following cache, unless it is
 * certainly what a load would read.
 */
@SuppressWarnings({"deprecation", "removal"}) // these are what 6.6 and 7 have in common
public final class WrittenStates
    implements PostInsertEventListener, PostUpdateEventListener, LockEventListener {
  private final Map<EntityPersister, Boolean> computed = new ConcurrentHashMap<>();
  private final ColumnRounding rounding = new ColumnRounding();

  private WrittenStates() {}

  public static void register(SessionFactoryImplementor factory) {
    var listener = new WrittenStates();
    EventListenerRegistry registry = factory.getEventEngine().getListenerRegistry();
    registry.appendListeners(EventType.POST_INSERT, listener);
    registry.appendListeners(EventType.POST_UPDATE, listener);
    registry.prependListeners(EventType.LOCK, listener);
  }

  /** Locking a detached entity has the session take its state for the row's. */
  @Override
  public void onLock(LockEvent event) {
    SharedSessionContractImplementor session = event.getSession();
    if (!session.getPersistenceContextInternal().isEntryFor(event.getObject())
        && !session.getPersistenceContextInternal().containsProxy(event.getObject())) {
      SessionState.provenance(session).doubt();
    }
  }

  @Override
  public void onPostInsert(PostInsertEvent event) {
    judge(
        event,
        event.getPersister(),
        event.getId(),
        event.getState(),
        place -> isLeftOut(place, event));
  }

  @Override
  public void onPostUpdate(PostUpdateEvent event) {
    judge(
        event,
        event.getPersister(),
        event.getId(),
        event.getState(),
        place -> isLeftOut(place, event));
  }

  @Override
  public boolean requiresPostCommitHandling(EntityPersister entity) {
    return false;
  }

  private void judge(
      AbstractEvent event,
      EntityPersister entity,
      Object id,
      Object[] state,
      IntPredicate isLeftOut) {
    SharedSessionContractImplementor session = WriteEvents.sessionOf(event);
    if (session == null || !(entity.getCacheAccessStrategy() instanceof EntityAccess access)) {
      return;
    }
    Provenance provenance = SessionState.provenance(session);
    boolean differs = IntStream.range(0, entity.getNumberOfAttributeMappings()).anyMatch(isLeftOut);
    if (differs) {
      provenance.doubt();
    }
    Long source = access.sources.of(session, session.getTenantIdentifier());
    if (differs
        || (event instanceof PostUpdateEvent && !provenance.isSure())
        || computed.computeIfAbsent(entity, ComputedStates::include)
        || source == null
        || rounding.alters(session, source, entity, state)) {
      SessionState.of(session)
          .writes()
          .noteEmptied(
              access.generateCacheKey(
                  id, entity, session.getFactory(), session.getTenantIdentifier()));
    }
  }

  /** Returns whether the insert left an attribute to a default or to another attribute. */
  private static boolean isLeftOut(int place, PostInsertEvent event) {
    EntityPersister entity = event.getPersister();
    boolean isOmitted =
        event.getState()[place] == null && entity.getEntityMetamodel().isDynamicInsert();
    return !isReadBack(place, entity, Generator::generatesOnInsert)
        && columns(place, entity).anyMatch(column -> isOmitted || !column.isInsertable());
  }

  /** Returns whether the update may have left the row with another value than the attribute has. */
  private static boolean isLeftOut(int place, PostUpdateEvent event) {
    EntityPersister entity = event.getPersister();
    if (event.getOldState() == null || event.getDirtyProperties() == null) {
      return true;
    }
    return !isReadBack(place, entity, Generator::generatesOnUpdate)
        && columns(place, entity)
            .filter(column -> !column.isUpdateable())
            .anyMatch(
                column ->
                    hasChanged(place, event)
                        || IntStream.of(event.getDirtyProperties())
                            .boxed()
                            .flatMap(dirty -> columns(dirty, entity))
                            .anyMatch(
                                written -> written.isUpdateable() && isSame(written, column)));
  }

  private static boolean hasChanged(int place, PostUpdateEvent event) {
    Object before = event.getOldState()[place];
    Object after = event.getState()[place];
    try {
      return before != after
          && !event.getPersister().getPropertyTypes()[place].isSame(before, after);
    } catch (RuntimeException notLoaded) {
      return true;
    }
  }

  private static boolean isReadBack(
      int place, EntityPersister entity, Predicate<Generator> generates) {
    Generator generator = entity.getAttributeMapping(place).getGenerator();
    return generator != null && generator.generatedOnExecution() && generates.test(generator);
  }

  /** Returns an attribute's columns, but for those that it shares with the id. */
  private static Stream<SelectableMapping> columns(int place, EntityPersister entity) {
    return MappedTables.columns(entity.getAttributeMapping(place)).stream()
        .filter(column -> !column.isFormula())
        .filter(
            column ->
                (column.isInsertable() && column.isUpdateable())
                    || MappedTables.columns(entity.getIdentifierMapping()).stream()
                        .noneMatch(id -> isSame(id, column)));
  }

  private static boolean isSame(SelectableMapping one, SelectableMapping other) {
    return one.getContainingTableExpression().equals(other.getContainingTableExpression())
        && one.getSelectionExpression().equalsIgnoreCase(other.getSelectionExpression());
  }
}
