package org.pgjcache.benchmarks.drivers;

import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * Several nodes in one JVM, each with connections and local copies of its own. Threads are dealt
 * out among them evenly, and each stays with its node.
 */
public final class Nodes implements Driver {
  public static final int COUNT = 4;

  private final List<Driver> nodes;
  private final AtomicInteger threads = new AtomicInteger();

  @SuppressWarnings("ThreadLocalUsage") // each subject deals out its own threads
  private final ThreadLocal<Driver> own;

  Nodes(IntFunction<Driver> node) {
    nodes = IntStream.range(0, COUNT).mapToObj(node).toList();
    own = ThreadLocal.withInitial(() -> nodes.get(threads.getAndIncrement() % COUNT));
  }

  @Override
  public void load() {
    nodes.get(0).load();
  }

  @Override
  public void readAll() {
    nodes.forEach(Driver::readAll);
  }

  @Override
  public long step() {
    return own.get().step();
  }

  @Override
  public void close() {
    nodes.forEach(Driver::close);
  }
}
