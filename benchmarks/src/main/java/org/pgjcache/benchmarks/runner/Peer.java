package org.pgjcache.benchmarks.runner;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.pgjcache.benchmarks.cases.Case;
import org.pgjcache.benchmarks.cases.Cases;
import org.pgjcache.benchmarks.drivers.Driver;
import org.pgjcache.benchmarks.stores.Subject;
import org.pgjcache.testkit.Jvm;

/** The second JVM of a case: it runs the same operation, or holds nodes that read. */
public final class Peer {
  private final LongAdder steps = new LongAdder();
  private final Map<String, Driver> drivers = new HashMap<>();
  private final List<Thread> threads = new ArrayList<>();
  private @Nullable Readers readers;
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
          start(Cases.ALL.get(Integer.parseInt(words.get(1))), Subject.valueOf(words.get(2)));
      case "stop" -> stop();
      case "readAll" -> Optional.ofNullable(drivers.get(words.get(1))).ifPresent(Driver::readAll);
      case "close" -> {
        drivers.values().forEach(Driver::close);
        drivers.clear();
        if (readers != null) {
          readers.close();
          readers = null;
        }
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
    if (benchmark.company() instanceof Case.Company.Readers others) {
      read(others.nodes(), benchmark, subject);
    } else {
      Driver driver = drivers.computeIfAbsent(subject.name(), same -> benchmark.driver(subject));
      IntStream.range(0, benchmark.threadsInEachJvm())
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

  /** Such a case has one subject, so its readers stay from round to round. */
  private void read(int nodes, Case benchmark, Subject subject) {
    if (readers == null) {
      readers = new Readers(nodes, subject.name(), benchmark.route());
    }
  }

  private void stop() throws InterruptedException {
    running = false;
    for (Thread thread : threads) {
      thread.join();
    }
    threads.clear();
    if (readers != null) {
      readers.check();
    }
  }

  private void spawn(Runnable work) {
    threads.add(new Thread(work));
    threads.get(threads.size() - 1).start();
  }
}
