package org.pgjcache.internal.store.connection;

import java.sql.Connection;
import java.sql.SQLException;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.config.ManagerSettings;

/**
 * Where connections come from. Each is in autocommit mode, with a bound on how long a reply may
 * take.
 */
public interface Pool extends AutoCloseable {
  /** A connection until it is closed. */
  record Loan(Connection connection, Jdbc.Isolation isolation, Giveback giveback)
      implements AutoCloseable {
    @Override
    public void close() throws SQLException {
      giveback.run();
    }
  }

  interface Giveback {
    void run() throws SQLException;
  }

  /** Waits for a connection until the deadline, or for the connect time-out if that ends first. */
  Loan borrow(Deadline deadline) throws SQLException;

  /**
   * Returns a connection for a long stay, which fails with the real reason rather than a pool's
   * time-out.
   */
  Loan dedicated() throws SQLException;

  /** Closes the connections that nobody is using, if they are ours. */
  void evict();

  /** Returns the most connections there can be. */
  int size();

  Usage usage();

  record Usage(int active, int idle, int waiting) {}

  @Override
  void close();

  /** A little over the server's own time-out, whose error is the clearer one. */
  static int networkTimeout(ManagerSettings settings) {
    return (int) settings.statementTimeout().plusMillis(500).toMillis();
  }

  static long waitMillis(Deadline deadline, ManagerSettings settings) {
    return Math.max(
        1, Math.min(deadline.remainingNanos() / 1_000_000, settings.connectTimeout().toMillis()));
  }
}
