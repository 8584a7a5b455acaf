package org.pgjcache.testkit;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.util.Map;
import java.util.Properties;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;

/**
 * The faults that every workload must come through, under load from two JVMs: with no stale read,
 * no lost acknowledged increment while the server lives, and local copies in use again with no
 * restart.
 */
@Tag("faults")
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@SuppressWarnings("NullAway.Init")
public abstract class FaultContract {
  private final PostgresServer server = new PostgresServer();
  private TestDatabase database;
  private Cluster cluster;

  /** Returns the main class of the workload's JVMs. */
  protected abstract Class<?> workload();

  /** Creates what the workload needs. */
  protected void prepare(TestDatabase schema) {}

  @BeforeEach
  final void createSchema() {
    database = new TestDatabase(server.url());
    prepare(database);
  }

  @AfterEach
  final void dropSchema() throws Exception {
    database.close();
  }

  @AfterAll
  final void stopServer() {
    server.close();
  }

  @Test
  final void serverCrashes() throws Exception {
    start(node(), node());
    server.crash();
    server.start();
    recoversWithNoStaleRead();
  }

  @Test
  final void serverRestartsCleanly() throws Exception {
    start(node(), node());
    server.stop();
    server.start();
    recoversAndLosesNothing();
  }

  @Test
  final void backendsAreTerminated() throws Exception {
    start(node(), node());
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
  final void feedIsBlackHoled() throws Exception {
    FaultyProxy proxy = database.own(new FaultyProxy(server.port()));
    start(node(), node("listen-url=" + PostgresServer.urlAt(proxy.port())));
    proxy.blackHole();
    cluster.awaitMore("writes", 30);
    proxy.heal();
    recoversAndLosesNothing();
  }

  @Test
  final void nodeIsStoppedAndResumed() throws Exception {
    start(node(), node());
    cluster.second().pause();
    Cluster.awaitMore(cluster.first(), "writes", 30);
    cluster.second().resume();
    recoversAndLosesNothing();
  }

  @Test
  final void nodeIsKilled() throws Exception {
    start(node(), node());
    long acknowledgedByTheDead = Long.parseLong(cluster.second().ask("increments"));
    cluster.killSecond();
    // Were each write to stall for a lease, this many would outlast the wait.
    cluster.awaitMore("writes", 150);
    recoversWithNoStaleRead();
    assertEquals(0, cluster.total("failed-writes"));
    assertTrue(counter() >= acknowledgedByTheDead + cluster.total("increments"));
  }

  @Test
  @Tag("system")
  final void clocksAreAMinuteAheadAndBehind() throws Exception {
    start(skewed("+60s"), skewed("-60s"));
    assertTrue(
        Long.parseLong(cluster.first().ask("clock")) - Long.parseLong(cluster.second().ask("clock"))
            > 110_000);
    recoversAndLosesNothing();
  }

  @Test
  @Tag("system")
  final void nodesAreBehindPgBouncer() throws Exception {
    String pooled = "url=" + database.own(new PgBouncer(server, database.schema())).url();
    cluster = database.own(new Cluster(node(pooled), node(pooled, "listen-url=" + server.url())));
    Cluster.awaitMore(cluster.second(), "nearHits", 1000);
    cluster.awaitMore("writes", 200);
    cluster.stop();
    assertEquals("0", cluster.first().ask("nearHits"));
    assertEquals(
        0, cluster.total("stale") + cluster.total("failed-reads") + cluster.total("failed-writes"));
    assertCounterIsExact();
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

  private void start(Jvm first, Jvm second) throws IOException {
    cluster = database.own(new Cluster(first, second));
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
  }

  /** An increment that failed may have happened. */
  private void assertCounterIsExact() {
    long surplus = counter() - cluster.total("increments");
    assertTrue(
        surplus >= 0 && surplus <= cluster.total("failed-increments"),
        "the counter is off by " + surplus);
  }

  private long counter() {
    return Long.parseLong(cluster.first().ask("counter"));
  }
}
