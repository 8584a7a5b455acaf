package org.pgjcache.benchmarks.runner;

import static org.pgjcache.testkit.Waiting.eventually;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.pgjcache.benchmarks.servers.Route;
import org.pgjcache.benchmarks.stores.Store;
import org.pgjcache.benchmarks.stores.Subject;

/**
 * Nodes that each read one untouched key, just often enough to think their copies worth keeping.
 */
final class Readers implements AutoCloseable {
  private static final String KEY = "untouched";
  private static final Duration PAUSE = Duration.ofMillis(20);
  private static final int READS_BETWEEN_PAUSES = 600;

  private final List<Store> nodes;
  private final CompletableFuture<Void> reading;
  private final LongAdder reads = new LongAdder();
  private long hitsBefore;
  private volatile boolean running = true;

  /** Returns once each node has a local copy. */
  Readers(int count, String cache, Route route) {
    nodes = Stream.generate(() -> Subject.DEFAULT.open(cache, route)).limit(count).toList();
    nodes.get(0).put(KEY, new byte[1]);
    eventually(
        () -> {
          nodes.forEach(node -> node.get(KEY));
          if (nodes.stream().anyMatch(node -> node.nearHits() == 0)) {
            throw new AssertionError("not all have a copy");
          }
        });
    hitsBefore = nearHits();
    reading = CompletableFuture.runAsync(this::read, work -> new Thread(work).start());
  }

  /** Throws unless local copies have answered nearly all reads since the last check. */
  void check() {
    long all = reads.sumThenReset();
    long hits = nearHits() - hitsBefore;
    hitsBefore += hits;
    if (reading.isDone() || hits < all * 9 / 10) {
      throw new IllegalStateException(
          "The other nodes had copies for only " + hits + " of " + all + " reads");
    }
  }

  @Override
  public void close() {
    running = false;
    reading.join();
    nodes.forEach(Store::close);
  }

  private void read() {
    while (running) {
      for (Store node : nodes) {
        for (int i = 0; i <= READS_BETWEEN_PAUSES / nodes.size(); i++) {
          node.get(KEY);
          reads.increment();
        }
      }
      LockSupport.parkNanos(PAUSE.toNanos());
    }
  }

  private long nearHits() {
    return nodes.stream().mapToLong(Store::nearHits).sum();
  }
}
