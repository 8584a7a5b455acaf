package org.pgjcache.benchmarks;

import static org.pgjcache.testkit.Waiting.eventually;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.pgjcache.testkit.Jvm;

/** The second JVM of a case: it runs the same operation, or holds subscribed nodes. */
public final class Peer {
  private final LongAdder steps = new LongAdder();
  private final Map<String, Driver> drivers = new HashMap<>();
  private final List<Thread> threads = new ArrayList<>();
  private volatile boolean running;

  private Peer() {}

  public static void main(String[] arguments) throws IOException {
    var peer = new Peer();
    Jvm.serve(peer::obey);
    // Redisson's threads would keep the JVM alive.
    System.exit(0);
  }

  /**
   * Answers with the compiler's milliseconds if asked for those, and else with the steps so far.
   */
  private long obey(List<String> words) throws InterruptedException {
    switch (words.get(0)) {
      case "start" ->
          start(Case.ALL.get(Integer.parseInt(words.get(1))), Subject.valueOf(words.get(2)));
      case "stop" -> stop();
      case "readAll" -> Optional.ofNullable(drivers.get(words.get(1))).ifPresent(Driver::readAll);
      case "close" -> {
        drivers.values().forEach(Driver::close);
        drivers.clear();
      }
      case "compiled" -> {
        return Jit.catchUp();
      }
      default -> {}
    }
    return steps.sum();
  }

  private void start(Case benchmark, Subject subject) {
    running = true;
    if (benchmark.subscribers() > 0) {
      subscribe(benchmark.subscribers(), subject.name());
    } else {
      Driver driver = drivers.computeIfAbsent(subject.name(), same -> benchmark.driver(subject));
      IntStream.range(0, benchmark.threads() / 2)
          .forEach(
              i ->
                  spawn(
                      () -> {
                        while (running) {
                          driver.step();
                          steps.increment();
                        }
                      }));
    }
  }

  /** Each node reads one untouched key just often enough to think its copies worth keeping. */
  private void subscribe(int count, String name) {
    List<Store> nodes = Stream.generate(() -> Subject.DEFAULT.open(name)).limit(count).toList();
    nodes.get(0).put("untouched", new byte[1]);
    eventually(
        () -> {
          nodes.forEach(node -> node.get("untouched"));
          if (Servers.sql(
                  "SELECT count(*) FROM pgjcache_entries_subscriptions WHERE namespace = '"
                      + name
                      + "'")
              < count) {
            throw new AssertionError("not all have subscribed");
          }
        });
    spawn(
        () -> {
          while (running) {
            nodes.forEach(
                node -> IntStream.range(0, 1 + 600 / count).forEach(i -> node.get("untouched")));
            LockSupport.parkNanos(Duration.ofMillis(20).toNanos());
          }
          nodes.forEach(Store::close);
        });
  }

  private void stop() throws InterruptedException {
    running = false;
    for (Thread thread : threads) {
      thread.join();
    }
    threads.clear();
  }

  private void spawn(Runnable work) {
    threads.add(new Thread(work));
    threads.get(threads.size() - 1).start();
  }
}
