package org.pgjcache.hibernate.internal.query;

import org.hibernate.cache.spi.RegionFactory;
import org.hibernate.cache.spi.TimestampsRegion;
import org.hibernate.cache.spi.support.AbstractRegion;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.jspecify.annotations.Nullable;
import org.pgjcache.hibernate.internal.follow.TableFollower;
import org.pgjcache.hibernate.internal.transaction.Errors;
import org.pgjcache.hibernate.internal.transaction.SessionState;
import org.pgjcache.internal.region.Region;

/**
 * When each table last changed. Hibernate puts a future time before a commit and the present after
 * it. We store neither: the first takes a lock on the table's mark, and the second drops it, at the
 * database's time.
 */
public final class TableTimestamps extends AbstractRegion implements TimestampsRegion {
  /** Far beyond any real time, so that the two kinds of put cannot be confused. */
  public static final long ANNOUNCEMENT = 1L << 61;

  /** The mark of writes whose tables are unknown. No table has this name. */
  public static final String ANY_TABLE = "*";

  private final Region storage;
  private final @Nullable TableFollower tables;

  public TableTimestamps(
      String name, RegionFactory factory, Region storage, @Nullable TableFollower tables) {
    super(name, factory);
    this.tables = tables;
    this.storage = storage;
  }

  /** Locks the marks of tables that a stateless session writes, as a flush would. */
  public static void announce(SharedSessionContractImplementor session, String... tables) {
    if (session.getFactory().getSessionFactoryOptions().isQueryCacheEnabled()) {
      session.getFactory().getCache().getTimestampsCache().preInvalidate(tables, session);
    }
  }

  /** Never null, which Hibernate would take to mean that the table has not changed. */
  @Override
  public Object getFromCache(Object table, SharedSessionContractImplementor session) {
    SessionState state = SessionState.of(session);
    return state.hasLocked(table)
            || state.hasLocked(ANY_TABLE)
            || (tables != null && !tables.isMarkServing(table.toString(), session))
        ? Long.MAX_VALUE
        : storage.changedAt(table.toString(), ANY_TABLE);
  }

  @Override
  public void putIntoCache(Object table, Object time, SharedSessionContractImplementor session) {
    SessionState state = SessionState.of(session);
    if ((Long) time >= ANNOUNCEMENT) {
      state.writes().noteTable(table.toString());
      state.lockOnce(table, storage, () -> storage.locks().onMark(table.toString()));
    } else if (!state.hasLocked(table)) {
      Errors.translating(() -> storage.touchMark(table.toString()));
    } else {
      state.locks().releaseAll(table);
    }
  }

  /** Does nothing: forgetting when tables changed could only cost hits. */
  @Override
  public void clear() {}

  @Override
  public void destroy() {}
}
