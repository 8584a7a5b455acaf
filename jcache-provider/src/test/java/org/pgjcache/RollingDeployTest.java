package org.pgjcache;

import org.pgjcache.testkit.RollingDeployContract;

class RollingDeployTest extends RollingDeployContract {
  @Override
  protected Class<?> workload() {
    return CacheWorkload.class;
  }

  @Override
  protected boolean hasEvents() {
    return true;
  }
}
