package org.pgjcache.hibernate;

import org.pgjcache.testkit.RollingDeployContract;
import org.pgjcache.testkit.TestDatabase;

class RollingDeployTest extends RollingDeployContract {
  @Override
  protected Class<?> workload() {
    return HibernateWorkload.class;
  }

  @Override
  protected void prepare(TestDatabase database) {
    HibernateWorkload.createTables(database);
  }

  @Override
  protected boolean hasEvents() {
    return false;
  }
}
