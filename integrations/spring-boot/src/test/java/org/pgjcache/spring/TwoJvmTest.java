package org.pgjcache.spring;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.pgjcache.spring.stock.Node;
import org.pgjcache.spring.stock.StockWorkload;
import org.pgjcache.testkit.Cluster;
import org.pgjcache.testkit.Jvm;
import org.pgjcache.testkit.TestDatabase;

@Tag("system")
class TwoJvmTest {
  @AutoClose final TestDatabase database = new TestDatabase();

  @Test
  void noReadIsStaleOrUncommittedUnderAMixedLoadWithRollbacks() throws Exception {
    database.execute(Node.TABLE);
    Cluster cluster =
        database.own(
            new Cluster(
                new Jvm(StockWorkload.class, database.settings(), Jvm.QUICK_START),
                new Jvm(StockWorkload.class, database.settings(), Jvm.QUICK_START)));
    cluster.awaitMore("writes", 300);
    cluster.awaitMore("nearHits", 2000);
    cluster.stopUnharmed();
  }
}
