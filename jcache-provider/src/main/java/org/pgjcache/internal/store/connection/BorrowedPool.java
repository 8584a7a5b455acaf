package org.pgjcache.internal.store.connection;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import javax.sql.DataSource;
import org.pgjcache.internal.admin.Usage;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.Workers;
import org.pgjcache.internal.config.ManagerSettings;
import org.pgjcache.internal.config.Setting;

/** The application's data source. Its connections may be in any state, and go back as they came. */
final class BorrowedPool implements Pool {
  private final TimedSource source;
  private final ManagerSettings settings;
  private final Jdbc.Isolation isolation;
  private final Semaphore permits;

  BorrowedPool(DataSource source, ManagerSettings settings, Workers workers) {
    this.source = new TimedSource(source, workers);
    this.settings = settings;
    this.isolation = Jdbc.Isolation.forced(settings);
    this.permits = new Semaphore(size());
  }

  @Override
  public Loan borrow(Deadline deadline) throws SQLException {
    if (!permits.tryAcquire()
        && !new Deadline(Duration.ofMillis(Pool.waitMillis(deadline, settings)))
            .tryAcquire(permits, 1)) {
      throw new SQLTransientConnectionException(
          "all connections that " + Setting.POOL_SIZE + " allows are in use.",
          Thread.currentThread().isInterrupted() ? new InterruptedException() : null);
    }
    return lend(
        source.connect(Pool.waitMillis(deadline, settings), permits::release), permits::release);
  }

  @Override
  public Loan dedicated() throws SQLException {
    return lend(source.connect(settings.connectTimeout().toMillis(), () -> {}), () -> {});
  }

  @Override
  public void evict() {}

  /** What the setting allows, less the connection that the feed keeps. */
  @Override
  public int size() {
    return Math.max(2, settings.poolSize() - 1);
  }

  @Override
  public Usage usage() {
    return new Usage(size() - permits.availablePermits(), 0, permits.getQueueLength());
  }

  @Override
  public void close() {}

  private Loan lend(Connection connection, Runnable afterwards) throws SQLException {
    try {
      boolean autoCommit = connection.getAutoCommit();
      int networkTimeout = connection.getNetworkTimeout();
      connection.setNetworkTimeout(Runnable::run, Pool.networkTimeout(settings));
      Breakage.guard(
          connection,
          () -> {
            connection.setAutoCommit(true);
            return true;
          });
      return new Loan(
          connection,
          isolation,
          () -> {
            try (connection) {
              if (!connection.isClosed()) {
                connection.setAutoCommit(autoCommit);
                connection.setNetworkTimeout(Runnable::run, networkTimeout);
              }
            } finally {
              afterwards.run();
            }
          });
    } catch (SQLException | RuntimeException | Error e) {
      try (connection) {
        throw e;
      } finally {
        afterwards.run();
      }
    }
  }
}
