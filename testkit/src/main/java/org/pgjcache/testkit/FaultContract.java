package org.pgjcache.testkit;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.TestMethodOrder;

/**
 * The faults that every workload must come through, under load from several JVMs: with no stale
 * read, no lost acknowledged increment while the server lives, and local copies in use again with
 * no restart. A fault of one node strikes the second, so that among three each writer still has a
 * healthy node to wait for.
 */
@Tag("faults")
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@SuppressWarnings("NullAway.Init")
public abstract class FaultContract {
  /**
   * The embedded server's default would let a crash take back commits, which would look like stale
   * reads.
   */
  private final PostgresServer server = new PostgresServer(Map.of("synchronous_commit", "on"));

  private FaultyProxy feedProxy;
  private boolean reusable;
  private TestDatabase database;
  private Cluster cluster;

  /** Returns the main class of the workload's JVMs. */
  protected abstract Class<?> workload();

  /** Returns how many JVMs run it, which is at least two. */
  protected int nodes() {
    return 3;
  }

  /** Creates what the workload needs. */
  protected void prepare(TestDatabase schema) {}

  private void startAfresh() throws Exception {
    if (database != null) {
      database.close();
    }
    reusable = false;
    database = new TestDatabase(server.url());
    prepare(database);
  }

  @AfterAll
  final void stopServer() throws Exception {
    database.close();
    server.close();
  }

  @Test
  @Order(5)
  final void serverCrashes() throws Exception {
    startOrResume();
    server.crash();
    server.start();
    recoversWithNoStaleRead();
  }

  @Test
  @Order(1)
  final void serverRestartsCleanly() throws Exception {
    startOrResume();
    server.stop();
    server.start();
    recoversAndLosesNothing();
  }

  @Test
  @Order(2)
  final void backendsAreTerminated() throws Exception {
    startOrResume();
    for (int round = 0; round < 3; round++) {
      assertTrue(
          database.number(
                  "SELECT count(pg_terminate_backend(pid)) FROM pg_stat_activity WHERE application_name = 'pgjcache'")
              > 0);
      cluster.awaitMore("writes", 10);
    }
    recoversAndLosesNothing();
  }

  @Test
  @Order(3)
  final void feedIsBlackHoled() throws Exception {
    startOrResume();
    feedProxy.blackHole();
    cluster.awaitMore("writes", 30);
    feedProxy.heal();
    recoversAndLosesNothing();
  }

  @Test
  @Order(4)
  final void nodeIsStoppedAndResumed() throws Exception {
    startOrResume();
    cluster.second().pause();
    Cluster.awaitMore(cluster.allBut(cluster.second()), "writes", 30);
    cluster.second().resume();
    recoversAndLosesNothing();
  }

  @Test
  @Order(6)
  final void nodeIsKilled() throws Exception {
    startOrResume();
    long acknowledgedByTheDead = Long.parseLong(cluster.second().ask("increments"));
    cluster.killSecond();
    // Were each write to stall for a lease, this many would outlast the wait.
    cluster.awaitMore("writes", 150);
    recoversWithNoStaleRead();
    assertEquals(0, cluster.total("failed-writes"));
    assertTrue(cluster.counter() >= acknowledgedByTheDead + cluster.total("increments"));
  }

  @Test
  @Tag("system")
  final void clocksAreAMinuteAheadAndBehind() throws Exception {
    startAfresh();
    start(skewed("+60s"), skewed("-60s"));
    assertTrue(
        Long.parseLong(cluster.first().ask("clock")) - Long.parseLong(cluster.second().ask("clock"))
            > 110_000);
    recoversAndLosesNothing();
  }

  @Test
  @Tag("system")
  final void nodesAreBehindPgBouncer() throws Exception {
    startAfresh();
    String pooled = "url=" + database.own(new PgBouncer(server, database.schema())).url();
    String direct = "listen-url=" + server.url();
    cluster = cluster(node(pooled), node(pooled, direct), pooled, direct);
    Cluster.awaitMore(cluster.allBut(cluster.first()), "nearHits", 1000);
    cluster.awaitMore("writes", 200);
    cluster.stopUnharmed();
    assertEquals("0", cluster.first().ask("nearHits"));
  }

  private Properties settings(String... overrides) {
    Properties settings = database.settings(overrides);
    settings.setProperty("pgjcache.lease", "1s");
    settings.setProperty("pgjcache.connect-timeout", "1s");
    return settings;
  }

  private Jvm node(String... overrides) throws IOException {
    return new Jvm(workload(), settings(overrides), Jvm.QUICK_START);
  }

  private Jvm skewed(String offset) throws IOException {
    Process faketime =
        new ProcessBuilder("faketime", "-m", "now", "printenv", "LD_PRELOAD").start();
    String library = new String(faketime.getInputStream().readAllBytes(), UTF_8).strip();
    return new Jvm(
        Map.of(
            "LD_PRELOAD",
            library,
            "FAKETIME",
            offset,
            "FAKETIME_DONT_FAKE_MONOTONIC",
            "1",
            "FAKETIME_FORCE_MONOTONIC_FIX",
            "0"),
        workload(),
        settings(),
        Jvm.QUICK_START);
  }

  /**
   * Starting the JVMs takes longer than a fault, so a cluster that came through one unharmed meets
   * the next.
   */
  private void startOrResume() throws Exception {
    if (reusable) {
      reusable = false;
      cluster.start();
      awaitFullService();
    } else {
      startAfresh();
      feedProxy = database.own(new FaultyProxy(server.port()));
      start(node(), node("listen-url=" + PostgresServer.urlAt(feedProxy.port())));
    }
  }

  private Cluster cluster(Jvm first, Jvm second, String... settingsOfTheRest) throws IOException {
    var all = new ArrayList<>(List.of(first, second));
    while (all.size() < nodes()) {
      all.add(node(settingsOfTheRest));
    }
    return database.own(new Cluster(all.toArray(Jvm[]::new)));
  }

  private void start(Jvm first, Jvm second) throws IOException {
    cluster = cluster(first, second);
    awaitFullService();
  }

  private void awaitFullService() {
    cluster.awaitMore("writes", 20);
    cluster.awaitMore("nearHits", 1000);
    cluster.awaitMore("increments", 5);
  }

  private void recoversWithNoStaleRead() {
    awaitFullService();
    cluster.stop();
    assertEquals(0, cluster.total("stale"));
  }

  private void recoversAndLosesNothing() {
    recoversWithNoStaleRead();
    assertCounterIsExact();
    reusable = true;
  }

  /** An increment that failed may have happened. */
  private void assertCounterIsExact() {
    long surplus = cluster.counter() - cluster.total("increments");
    assertTrue(
        surplus >= 0 && surplus <= cluster.total("failed-increments"),
        "the counter is off by " + surplus);
  }
}
