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

  /**
   * On two cores a third Hibernate adds minutes, and the provider's own faults have three nodes.
   */
  @Override
  protected int nodes() {
    return Integer.getInteger("faults.nodes", 2);
  }
}
