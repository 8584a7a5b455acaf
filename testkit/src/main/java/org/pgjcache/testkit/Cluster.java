package org.pgjcache.testkit;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.awaitility.Awaitility;

/** Two JVMs that run a {@link Workload}. */
public final class Cluster implements AutoCloseable {
  private final Path ledger = Files.createTempFile("pgjcache", ".ledger");
  private final Jvm first;
  private final Jvm second;
  private final List<Jvm> alive = new ArrayList<>();

  /** Starts the load on two JVMs whose main class serves a workload. */
  public Cluster(Jvm first, Jvm second) throws IOException {
    this.first = first;
    this.second = second;
    alive.addAll(List.of(first, second));
    start();
  }

  /** Starts the load, or takes it up again. */
  public void start() {
    first.ask("start 0 " + ledger);
    second.ask("start 1 " + ledger);
  }

  public Jvm first() {
    return first;
  }

  public Jvm second() {
    return second;
  }

  public void killSecond() {
    alive.remove(second);
    second.kill();
  }

  /** Sums one of the workload's totals over the JVMs that are alive. */
  public long total(String name) {
    return alive.stream().mapToLong(jvm -> Long.parseLong(jvm.ask(name))).sum();
  }

  /** Waits until a total has grown by this much on every JVM that is alive. */
  public void awaitMore(String name, long amount) {
    alive.forEach(jvm -> awaitMore(jvm, name, amount));
  }

  /** Does the same for one JVM. */
  public static void awaitMore(Jvm jvm, String name, long amount) {
    long target = Long.parseLong(jvm.ask(name)) + amount;
    Awaitility.await("more " + name)
        .pollInterval(Duration.ofMillis(50))
        .atMost(Duration.ofMinutes(2))
        .until(() -> Long.parseLong(jvm.ask(name)) >= target);
  }

  /**
   * Stops the load, and checks that no read was stale, no call failed, and every increment counted.
   */
  public void stopUnharmed() {
    stop();
    System.out.printf(
        "reads %d, near hits %d, writes %d%n", total("reads"), total("nearHits"), total("writes"));
    for (String fault : List.of("stale", "failed-reads", "failed-writes", "failed-increments")) {
      assertEquals(0, total(fault), fault);
    }
    assertEquals(total("increments"), counter(), "the counter");
  }

  /** Returns the counter that both JVMs increment. */
  public long counter() {
    return Long.parseLong(first.ask("counter"));
  }

  public void stop() {
    alive.forEach(jvm -> jvm.ask("stop"));
  }

  @Override
  public void close() throws IOException {
    first.kill();
    second.kill();
    Files.delete(ledger);
  }
}
