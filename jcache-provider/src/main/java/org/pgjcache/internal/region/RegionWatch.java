package org.pgjcache.internal.region;

import java.sql.Connection;
import java.sql.SQLException;
import org.pgjcache.internal.follow.Watch;
import org.pgjcache.internal.store.follow.Location;

/** Says whether a part of a region is in step with its tables. */
public final class RegionWatch {
  private final Watch watch;

  RegionWatch(Watch watch) {
    this.watch = watch;
  }

  /** Never waits. */
  public boolean isServing() {
    return watch.isServing();
  }

  /** Waits a moment if it is catching up. */
  public boolean mayServe() {
    return watch.mayServe();
  }

  /** Returns whether the connection's transaction has changed one of the tables. */
  public boolean isChangedOn(Connection connection) throws SQLException {
    return Location.hasChanged(connection, watch.sources());
  }
}
