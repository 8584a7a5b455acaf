package org.pgjcache.hibernate;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.pgjcache.testkit.Cluster;
import org.pgjcache.testkit.Jvm;
import org.pgjcache.testkit.TestDatabase;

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
    cluster.stop();
    System.out.println(
        "reads "
            + cluster.total("reads")
            + ", near hits "
            + cluster.total("nearHits")
            + ", writes "
            + cluster.total("writes"));
    assertThat(cluster.total("stale")).isZero();
    assertThat(cluster.total("nearHits")).isGreaterThan(1000);
    assertThat(
            cluster.total("failed-reads")
                + cluster.total("failed-writes")
                + cluster.total("failed-increments"))
        .isZero();
    assertThat(Long.parseLong(cluster.first().ask("counter")))
        .isEqualTo(cluster.total("increments"));
  }
}
