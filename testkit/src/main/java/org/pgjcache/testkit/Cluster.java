package org.pgjcache.testkit;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.awaitility.Awaitility;

/** Several JVMs that run a {@link Workload}. */
public final class Cluster implements AutoCloseable {
  private final Path ledger = Files.createTempFile("pgjcache", ".ledger");
  private final List<Jvm> alive = new ArrayList<>();
  private final List<Jvm> sides = new ArrayList<>();

  /** JVMs that have handed their side over. They stay up, to answer for their totals. */
  private final List<Jvm> retired = new ArrayList<>();

  /** Starts the load on JVMs whose main class serves a workload. */
  public Cluster(Jvm... nodes) throws IOException {
    sides.addAll(List.of(nodes));
    alive.addAll(sides);
    start();
  }

  /** Starts the load, or takes it up again. */
  public void start() {
    IntStream.range(0, sides.size()).forEach(this::start);
  }

  /** Hands one side's load over to another JVM, while the others go on. */
  public void replace(int side, Jvm successor) {
    Jvm leaving = sides.set(side, successor);
    leaving.ask("stop");
    alive.set(alive.indexOf(leaving), successor);
    retired.add(leaving);
    start(side);
  }

  public Jvm first() {
    return sides.get(0);
  }

  public Jvm second() {
    return sides.get(1);
  }

  public List<Jvm> allBut(Jvm one) {
    return sides.stream().filter(side -> !side.equals(one)).toList();
  }

  public void killSecond() {
    alive.remove(second());
    second().kill();
  }

  /** Sums one of the workload's totals over the JVMs that have not been killed. */
  public long total(String name) {
    return Stream.concat(alive.stream(), retired.stream()).mapToLong(jvm -> total(jvm, name)).sum();
  }

  /** Waits until a total has grown by this much on every JVM that is alive. */
  public void awaitMore(String name, long amount) {
    awaitMore(alive, name, amount);
  }

  /** Does the same for some JVMs. All count from now, so a further one adds no wait of its own. */
  public static void awaitMore(List<Jvm> jvms, String name, long amount) {
    Map<Jvm, Long> targets =
        jvms.stream().collect(Collectors.toMap(jvm -> jvm, jvm -> total(jvm, name) + amount));
    Awaitility.await("more " + name)
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(50))
        .atMost(Duration.ofMinutes(2))
        .until(
            () ->
                targets.entrySet().stream()
                    .allMatch(target -> total(target.getKey(), name) >= target.getValue()));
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

  /** Returns the counter that all JVMs increment. */
  public long counter() {
    return Long.parseLong(first().ask("counter"));
  }

  public void stop() {
    alive.forEach(jvm -> jvm.ask("stop"));
  }

  @Override
  public void close() throws IOException {
    sides.forEach(Jvm::kill);
    retired.forEach(Jvm::kill);
    Files.delete(ledger);
  }

  private static long total(Jvm jvm, String name) {
    return Long.parseLong(jvm.ask(name));
  }

  private void start(int side) {
    sides.get(side).ask("start " + side + " " + sides.size() + " " + ledger);
  }
}
