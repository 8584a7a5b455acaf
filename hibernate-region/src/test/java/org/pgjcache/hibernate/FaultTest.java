package org.pgjcache.hibernate;

import org.pgjcache.testkit.FaultContract;
import org.pgjcache.testkit.TestDatabase;

class FaultTest extends FaultContract {
  @Override
  protected Class<?> workload() {
    return HibernateWorkload.class;
  }

  @Override
  protected void prepare(TestDatabase database) {
    HibernateWorkload.createTables(database);
  }
}
