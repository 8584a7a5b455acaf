package org.pgjcache.spring;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.Timeout;
import org.pgjcache.spring.stock.Node;
import org.pgjcache.testkit.TestDatabase;

/**
 * Two applications on one database, which all the tests of a class share. Each test has its own
 * key.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
abstract class TwoNodesTest {
  @AutoClose final TestDatabase database = new TestDatabase();

  @AutoClose("shutdownNow")
  final ExecutorService threads = Executors.newCachedThreadPool();

  Node first;
  Node second;
  int id;

  abstract Node start();

  @BeforeAll
  void startBoth() {
    database.execute(Node.TABLE);
    first = database.own(start());
    second = database.own(start());
  }

  @BeforeEach
  void takeAKey() {
    id += 100;
  }

  /** Runs work to its end on a thread that is in no transaction. */
  void elsewhere(Runnable work) {
    CompletableFuture.runAsync(work, threads).orTimeout(20, TimeUnit.SECONDS).join();
  }
}
