package org.pgjcache.internal.region;

import org.pgjcache.internal.follow.Watch;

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
}
