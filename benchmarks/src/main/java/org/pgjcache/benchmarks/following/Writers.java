package org.pgjcache.benchmarks.following;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;

/**
 * Threads that each repeat a transaction on a connection of their own, which stays open as a pool's
 * would.
 */
final class Writers implements AutoCloseable {
  static final int THREADS = 16;

  private static final Duration TURN = Duration.ofSeconds(3);

  interface Step {
    void on(Connection connection, int thread) throws SQLException;
  }

  private final List<Connection> connections = new ArrayList<>();

  Writers(String url) throws SQLException {
    while (connections.size() < THREADS) {
      connections.add(DriverManager.getConnection(url));
    }
  }

  @Override
  public void close() throws SQLException {
    for (Connection connection : connections) {
      connection.close();
    }
  }

  /** Returns the steps a second of one turn. */
  double rate(Step step) throws Exception {
    ExecutorService threads = Executors.newFixedThreadPool(THREADS);
    var ready = new CyclicBarrier(THREADS);
    try {
      double rate = 0;
      for (Future<Double> one :
          threads.invokeAll(
              IntStream.range(0, THREADS)
                  .<Callable<Double>>mapToObj(
                      thread -> () -> repeat(connections.get(thread), step, thread, ready))
                  .toList())) {
        rate += one.get();
      }
      return rate;
    } finally {
      threads.shutdown();
    }
  }

  static double median(List<Double> values) {
    return values.stream().sorted().toList().get(values.size() / 2);
  }

  static void execute(Connection connection, String sql, long argument) throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      statement.setLong(1, argument);
      statement.execute();
    }
  }

  private static double repeat(Connection connection, Step step, int thread, CyclicBarrier ready)
      throws Exception {
    ready.await();
    long start = System.nanoTime();
    long count = 0;
    for (; System.nanoTime() - start < TURN.toNanos(); count++) {
      step.on(connection, thread);
    }
    return (double) count * 1e9 / (double) (System.nanoTime() - start);
  }
}
