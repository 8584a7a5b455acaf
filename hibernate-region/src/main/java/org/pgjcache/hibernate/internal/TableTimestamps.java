package org.pgjcache.hibernate.internal;

import org.hibernate.cache.spi.RegionFactory;
import org.hibernate.cache.spi.TimestampsRegion;
import org.hibernate.cache.spi.support.AbstractRegion;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.pgjcache.internal.region.Region;

/**
 * When each table last changed. Hibernate puts a future time before a commit and the present after
 * it. We store neither: the first takes a lock on the table's mark, and the second drops it, at the
 * database's time.
 */
public final class TableTimestamps extends AbstractRegion implements TimestampsRegion {
  /** Far beyond any real time, so that the two kinds of put cannot be confused. */
  public static final long ANNOUNCEMENT = 1L << 61;

  private final Region storage;

  public TableTimestamps(String name, RegionFactory factory, Region storage) {
    super(name, factory);
    this.storage = storage;
  }

  /** Never null, which Hibernate would take to mean that the table has not changed. */
  @Override
  public Object getFromCache(Object table, SharedSessionContractImplementor session) {
    return SessionState.of(session).locks().first(table) == null
        ? storage.changedAt(table.toString())
        : Long.MAX_VALUE;
  }

  @Override
  public void putIntoCache(Object table, Object time, SharedSessionContractImplementor session) {
    SessionState state = SessionState.of(session);
    if ((Long) time >= ANNOUNCEMENT) {
      state.writes().noteTable(table.toString());
      state.lockOnce(table, storage, () -> storage.lockMark(table.toString()));
    } else if (state.locks().first(table) == null) {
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
