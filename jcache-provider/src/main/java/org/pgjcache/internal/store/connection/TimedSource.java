package org.pgjcache.internal.store.connection;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import com.zaxxer.hikari.HikariDataSource;
import com.zaxxer.hikari.pool.HikariPool;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import javax.sql.DataSource;
import org.pgjcache.internal.base.Workers;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The application's data source, which may take any time to answer, with a time limit of ours. */
record TimedSource(DataSource source, Workers workers) {
  private static final Logger LOG = LoggerFactory.getLogger(TimedSource.class);

  /**
   * Gets a connection.
   *
   * @param ifNone runs once the source is known to have lent none, which may be after this has
   *     thrown
   */
  Connection connect(long millis, Runnable ifNone) throws SQLException {
    // HikariCP takes a time limit, which saves a change of threads. A subclass may do more than its
    // pool.
    if (source.getClass() == HikariDataSource.class
        && source instanceof HikariDataSource hikari
        && hikari.isRunning()
        && hikari.getHikariPoolMXBean() instanceof HikariPool pool) {
      try {
        return pool.getConnection(Math.min(millis, hikari.getConnectionTimeout()));
      } catch (SQLException | RuntimeException | Error e) {
        ifNone.run();
        throw e;
      }
    }
    var answer = new CompletableFuture<Connection>();
    workers.run(() -> ask(answer, ifNone));
    try {
      return answer.get(millis, MILLISECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      answer.completeExceptionally(
          new SQLException("interrupted while waiting for a connection.", e));
    } catch (TimeoutException | ExecutionException e) {
      answer.completeExceptionally(
          new SQLTransientConnectionException("no connection came in time."));
    }
    // Whichever came first counts: the source's answer, or giving up.
    try {
      return answer.join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof SQLException cause
          ? cause
          : new SQLException("the data source failed.", "08001", e.getCause());
    }
  }

  private void ask(CompletableFuture<Connection> answer, Runnable ifNone) {
    boolean lent = false;
    try {
      Connection connection = source.getConnection();
      lent = answer.complete(connection);
      if (!lent) {
        connection.close();
      }
    } catch (SQLException | RuntimeException | Error e) {
      if (!answer.completeExceptionally(e)) {
        LOG.debug("The data source failed after its caller had given up", e);
      }
    } finally {
      if (!lent) {
        ifNone.run();
      }
    }
  }
}
