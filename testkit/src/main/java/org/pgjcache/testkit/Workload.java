package org.pgjcache.testkit;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;

/**
 * One of several JVMs that write and read the same keys. Each writes rising versions to its share
 * of them, and checks every read against the last write that had returned, on any JVM, when the
 * read began.
 */
public abstract class Workload {
  /** The keys are the numbers below this. */
  public static final int KEYS = 16;

  private final Map<String, LongAdder> totals = new ConcurrentHashMap<>();
  private final List<Thread> threads = new ArrayList<>();
  private final AtomicLong versions = new AtomicLong();
  private final AtomicLong lastEvent = new AtomicLong();
  private volatile boolean running;

  /** Makes every older version of the key obsolete, by writing this one or by removing it. */
  protected abstract void write(int key, long version);

  /** Returns the version that a read gives, if any. */
  protected abstract OptionalLong read(int key);

  /** Adds one to a counter that all JVMs share. */
  protected abstract void increment();

  protected abstract long counter();

  /** Returns how many reads local copies have answered. */
  protected abstract long nearHits();

  /** Gives each new value of the counter to this listener, if the workload has events. */
  protected void listen(LongConsumer listener) {
    throw new UnsupportedOperationException("This workload has no events");
  }

  /** Takes commands from {@link Cluster} until the input ends. */
  public final void serve() throws IOException {
    Jvm.serve(
        words ->
            switch (words.get(0)) {
              case "start" ->
                  start(
                      Integer.parseInt(words.get(1)),
                      Integer.parseInt(words.get(2)),
                      new Ledger(Path.of(String.join(" ", words.subList(3, words.size()))), KEYS));
              case "stop" -> stop();
              case "counter" -> counter();
              case "nearHits" -> nearHits();
              case "listen" -> {
                listen(this::hear);
                yield true;
              }
              case "last-event" -> lastEvent.get();
              case "is-released" -> Release.contains(Class.forName("org.pgjcache.PgCache"));
              case "clock" -> System.currentTimeMillis();
              default -> total(words.get(0)).sum();
            });
  }

  /** From its first event on, a listener must hear each value of the counter once, in order. */
  private void hear(long count) {
    long before = lastEvent.getAndSet(count);
    if (before != 0 && count != before + 1) {
      total("events-out-of-turn").increment();
      System.err.println("The event for " + count + " followed that for " + before);
    }
  }

  private boolean start(int side, int sides, Ledger ledger) {
    int[] ownKeys = IntStream.range(0, KEYS).filter(key -> key % sides == side).toArray();
    // Another JVM may have written this side's keys before.
    for (int key : ownKeys) {
      versions.accumulateAndGet(ledger.get(key), Math::max);
    }
    running = true;
    var lastKey = new AtomicInteger();
    var present = new AtomicBoolean();
    repeat(
        "reads",
        Duration.ZERO,
        () -> {
          // A key that is absent costs a trip to the table, so those that are present get most of
          // the reads.
          int key =
              present.get() && ThreadLocalRandom.current().nextInt(20) > 0
                  ? lastKey.get()
                  : ThreadLocalRandom.current().nextInt(KEYS);
          lastKey.set(key);
          long returned = ledger.get(key);
          long seen = read(key).orElse(Long.MAX_VALUE);
          present.set(seen != Long.MAX_VALUE);
          if (seen < returned) {
            total("stale").increment();
            System.err.println(
                "Key "
                    + key
                    + " gave version "
                    + seen
                    + " after the write of "
                    + returned
                    + " had returned");
          }
        });
    repeat(
        "writes",
        Duration.ofMillis(2),
        () -> {
          int key = ownKeys[ThreadLocalRandom.current().nextInt(ownKeys.length)];
          long version = versions.incrementAndGet();
          write(key, version);
          ledger.set(key, version);
        });
    repeat("increments", Duration.ofMillis(5), this::increment);
    return true;
  }

  private boolean stop() throws InterruptedException {
    running = false;
    for (Thread thread : threads) {
      thread.join();
    }
    return true;
  }

  private void repeat(String name, Duration pause, Runnable step) {
    LongAdder done = total(name);
    var thread =
        new Thread(
            () -> {
              while (running) {
                try {
                  step.run();
                  done.increment();
                  if (!pause.isZero()) {
                    LockSupport.parkNanos(pause.toNanos());
                  }
                } catch (RuntimeException e) {
                  total("failed-" + name).increment();
                  System.err.println("One of the " + name + " failed: " + e);
                  LockSupport.parkNanos(Duration.ofMillis(100).toNanos());
                }
              }
            },
            name);
    thread.setDaemon(true);
    thread.start();
    threads.add(thread);
  }

  private LongAdder total(String name) {
    return totals.computeIfAbsent(name, same -> new LongAdder());
  }
}
