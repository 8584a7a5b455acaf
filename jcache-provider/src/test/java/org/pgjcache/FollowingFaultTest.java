package org.pgjcache;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Tag;
import org.pgjcache.testkit.FaultContract;
import org.pgjcache.testkit.TestDatabase;

/** Two JVMs read through every fault, while this one, which has no cache, writes by plain SQL. */
@Tag("system")
class FollowingFaultTest extends FaultContract {
  @Override
  protected Class<?> workload() {
    return FollowingWorkload.class;
  }

  @Override
  protected int nodes() {
    return 2;
  }

  @Override
  protected void prepare(TestDatabase database) {
    database.execute(
        """
        CREATE TABLE item (id bigint PRIMARY KEY, version bigint); INSERT INTO item SELECT i, 0 FROM generate_series(0, 999) AS i;
        CREATE TABLE commits (id bigint, version bigint, nanos bigint, PRIMARY KEY (id, version))""");
    ScheduledExecutorService writer = Executors.newSingleThreadScheduledExecutor();
    var version = new AtomicLong();
    var unused =
        writer.scheduleWithFixedDelay(
            () -> write(database, version.incrementAndGet()), 0, 20, MILLISECONDS);
    database.own(
        () -> {
          writer.shutdown();
          assertThat(writer.awaitTermination(30, SECONDS)).isTrue();
          assertThat(database.number("SELECT count(*) FROM commits")).isPositive();
        });
  }

  /** Each row rests for several leases, so that no later change hides a lost one. */
  private static void write(TestDatabase database, long version) {
    long id = FollowingWorkload.FIRST_OUTSIDE + version % FollowingWorkload.OUTSIDE;
    try (Connection connection = database.connect();
        Statement statement = connection.createStatement()) {
      statement.execute("UPDATE item SET version = %d WHERE id = %d".formatted(version, id));
      statement.execute(
          "INSERT INTO commits VALUES (%d, %d, %d)".formatted(id, version, System.nanoTime()));
    } catch (SQLException duringAFault) {
      System.err.println("A plain write failed: " + duringAFault);
    }
  }
}
