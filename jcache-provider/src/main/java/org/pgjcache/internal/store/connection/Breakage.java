package org.pgjcache.internal.store.connection;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.concurrent.locks.LockSupport;
import javax.cache.CacheException;

/**
 * Closes a connection that has seen an unexpected throwable. The driver may have been stopped
 * halfway through a reply, and would give the rest of it to the next caller, as the answer to
 * another question.
 */
public final class Breakage {
  /** Aborting allocates a little, and what went wrong may be a lack of memory. */
  private static final int TRIES = 100;

  private Breakage() {}

  /** Work on a connection. */
  public interface Call<T> {
    T run() throws SQLException;
  }

  /** Runs the call. If that breaks the connection, no pool can hand it out again. */
  public static <T> T guard(Connection connection, Call<T> call) throws SQLException {
    try {
      return call.run();
    } catch (CacheException ours) {
      throw ours;
    } catch (SQLException e) {
      if (e.getCause() instanceof Error
          || e.getCause() instanceof RuntimeException
          || Failures.isOutOfStep(e)) {
        abort(connection);
      }
      throw e;
    } catch (Throwable e) {
      abort(connection);
      throw e;
    }
  }

  static void abort(Connection connection) {
    for (int tries = 0; tries < TRIES; tries++) {
      try {
        connection.abort(Runnable::run);
        return;
      } catch (SQLException | RuntimeException closedAlready) {
        return;
      } catch (VirtualMachineError stillShort) {
        LockSupport.parkNanos(10_000_000);
      }
    }
  }
}
