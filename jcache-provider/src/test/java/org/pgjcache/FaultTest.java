package org.pgjcache;

import org.pgjcache.testkit.FaultContract;

class FaultTest extends FaultContract {
  @Override
  protected Class<?> workload() {
    return CacheWorkload.class;
  }
}
