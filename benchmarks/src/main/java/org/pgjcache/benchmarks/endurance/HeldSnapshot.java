package org.pgjcache.benchmarks.endurance;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.pgjcache.benchmarks.data.Keys;
import org.pgjcache.benchmarks.report.Report;
import org.pgjcache.benchmarks.servers.Route;
import org.pgjcache.benchmarks.servers.ServerWork;
import org.pgjcache.benchmarks.stores.Store;
import org.pgjcache.benchmarks.stores.Subject;

/**
 * Puts that another node must acknowledge, while some transaction holds a snapshot open. Vacuum can
 * then remove no row version, so whatever a put leaves behind piles up.
 */
public final class HeldSnapshot {
  /** The first period has no snapshot, and the time that one is held is cut into this many more. */
  private static final int PERIODS = 5;

  private static final double TARGET = 0.75;

  /** A node that reads a key no more often than it is written might rightly keep no copy. */
  private static final int READS_BEFORE_A_PUT = 50;

  private final Keys keys = new Keys("key:", 10_000);
  private final byte[] value = Keys.value(256);
  private final Store writer;
  private final Store reader;

  private record Period(double rate, double acknowledged, ServerWork work) {}

  private HeldSnapshot(Store writer, Store reader) {
    this.writer = writer;
    this.reader = reader;
  }

  public static String measure(Duration held) throws SQLException {
    try (Store writer = Subject.DEFAULT.open("snapshot", Route.LOOPBACK);
        Store reader = Subject.DEFAULT.open("snapshot", Route.LOOPBACK)) {
      return new HeldSnapshot(writer, reader).table(held.dividedBy(PERIODS));
    }
  }

  private String table(Duration length) throws SQLException {
    Stream.of(keys.names).forEach(key -> writer.put(key, value));
    // The first run only warms up the JVM.
    run(length);
    Period free = run(length);
    Period last = free;
    var table =
        new StringBuilder(
                "| Snapshot held, s | Puts a second | Ratio | Acknowledged | Statements | Transaction ids |\n|--:|--:|--:|--:|--:|--:|\n")
            .append(row(Duration.ZERO, free, free));
    try (Connection holder = DriverManager.getConnection(Route.LOOPBACK.postgresUrl());
        Statement statement = holder.createStatement()) {
      statement.execute("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1");
      for (int period = 1; period <= PERIODS; period++) {
        last = run(length);
        table.append(row(length.multipliedBy(period), last, free));
      }
    }
    return table
        + Report.format(
            "\nThe target for the last row is %.2fx: %s. Statements include the one read that makes each copy.\n",
            TARGET, last.rate() >= TARGET * free.rate() ? "met" : "missed");
  }

  /** Only the puts are on the clock, and each is of a key that the other node has just read. */
  private Period run(Duration length) {
    ServerWork before = ServerWork.begin();
    long acknowledged = writer.acknowledgedWrites();
    long puts = 0;
    long nanos = 0;
    for (long start = System.nanoTime(); System.nanoTime() - start < length.toNanos(); puts++) {
      String key = keys.even();
      IntStream.range(0, READS_BEFORE_A_PUT).forEach(read -> reader.get(key));
      long putStart = System.nanoTime();
      writer.put(key, value);
      nanos += System.nanoTime() - putStart;
    }
    return new Period(
        (double) puts * 1e9 / (double) nanos,
        (double) (writer.acknowledgedWrites() - acknowledged) / (double) puts,
        before.end().per(puts));
  }

  private static String row(Duration held, Period period, Period free) {
    return Report.format(
        "| %d | %,.0f | %.2fx | %.0f%% | %.2f | %.2f |\n",
        held.toSeconds(),
        period.rate(),
        period.rate() / free.rate(),
        100 * period.acknowledged(),
        period.work().statements(),
        period.work().transactionIds());
  }
}
