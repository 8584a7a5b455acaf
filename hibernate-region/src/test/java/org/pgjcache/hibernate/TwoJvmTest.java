package org.pgjcache.hibernate;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.pgjcache.testkit.Cluster;
import org.pgjcache.testkit.Jvm;
import org.pgjcache.testkit.TestDatabase;

@Tag("system")
class TwoJvmTest {
  @AutoClose final TestDatabase database = new TestDatabase();

  @Test
  void updatesBulkHqlFindsAndCachedQueriesGiveNoStaleRead() throws Exception {
    HibernateWorkload.createTables(database);
    Cluster cluster =
        database.own(
            new Cluster(
                new Jvm(HibernateWorkload.class, database.settings(), Jvm.QUICK_START),
                new Jvm(HibernateWorkload.class, database.settings(), Jvm.QUICK_START)));
    cluster.awaitMore("writes", 400);
    cluster.stopUnharmed();
    assertThat(cluster.total("nearHits")).isGreaterThan(1000);
  }
}
