package org.pgjcache.internal.store.source;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import org.pgjcache.internal.store.connection.Breakage;

/**
 * Runs a look-up on one of the application's PostgreSQL connections. A statement that failed there
 * would abort its transaction, whose commit would then roll back without a word.
 */
public final class Aside {
  private Aside() {}

  /** Leaves the transaction, if there is one, as it was, whatever becomes of the look-up. */
  public static <T> T run(Connection connection, Breakage.Call<T> lookUp) throws SQLException {
    if (connection.getAutoCommit()) {
      return lookUp.run();
    }
    // Under XA the driver refuses its own method for this.
    try (Statement statement = connection.createStatement()) {
      statement.execute("SAVEPOINT pgjcache");
      try {
        return lookUp.run();
      } finally {
        statement.execute("ROLLBACK TO pgjcache; RELEASE pgjcache");
      }
    }
  }
}
