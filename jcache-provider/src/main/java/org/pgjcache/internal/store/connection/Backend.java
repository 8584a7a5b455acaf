package org.pgjcache.internal.store.connection;

import java.sql.Connection;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Workers;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.QueryExecutor;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The server's process behind a connection. It can be reached even once the connection is closed.
 */
public final class Backend {
  private static final Logger LOG = LoggerFactory.getLogger(Backend.class);

  /** Null if a pool hides the driver. */
  private final @Nullable QueryExecutor driver;

  private Backend(@Nullable QueryExecutor driver) {
    this.driver = driver;
  }

  public static Backend of(Connection connection) throws SQLException {
    return new Backend(
        connection.isWrapperFor(BaseConnection.class)
            ? connection.unwrap(BaseConnection.class).getQueryExecutor()
            : null);
  }

  /** Returns whether the connection was made to the process of this id, and not to a pooler. */
  public boolean hasProcess(long id) {
    return driver != null && driver.getBackendPID() == id;
  }

  /** The server reports this with its first reply after the change, so asking costs nothing. */
  boolean hasTurnedReadOnly() {
    return driver != null
        && "on".equals(driver.getParameterStatus("default_transaction_read_only"));
  }

  /** A server does not notice that its client has gone until it has something to send. */
  void cancelIfAbandoned(SQLException failure, Workers workers) {
    QueryExecutor abandoned = driver;
    if (abandoned != null && Failures.isAbandoned(failure)) {
      workers.run(
          () -> {
            try {
              abandoned.sendQueryCancel();
            } catch (SQLException e) {
              LOG.debug("The server's own time-out will end the statement", e);
            }
          });
    }
  }
}
