package org.pgjcache.internal.store.connection;

import java.sql.Connection;
import java.sql.SQLException;
import javax.sql.DataSource;
import org.pgjcache.internal.admin.Usage;
import org.pgjcache.internal.config.ManagerSettings;

/** The application's data source. Its connections may be in any state, and go back as they came. */
record BorrowedPool(DataSource source, ManagerSettings settings) implements Pool {
  @Override
  public Loan borrow() throws SQLException {
    Connection connection = source.getConnection();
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
          Jdbc.Isolation.FORCED,
          () -> {
            try (connection) {
              if (!connection.isClosed()) {
                connection.setAutoCommit(autoCommit);
                connection.setNetworkTimeout(Runnable::run, networkTimeout);
              }
            }
          });
    } catch (SQLException | RuntimeException | Error e) {
      try (connection) {
        throw e;
      }
    }
  }

  @Override
  public Loan dedicated() throws SQLException {
    return borrow();
  }

  @Override
  public void evict() {}

  /** Takes the setting's word for it, less the connection that the feed keeps. */
  @Override
  public int size() {
    return Math.max(2, settings.poolSize() - 1);
  }

  @Override
  public Usage usage() {
    return new Usage(0, 0, 0);
  }

  @Override
  public void close() {}
}
