package org.pgjcache.internal.store.feed;

import java.lang.reflect.Field;
import java.sql.Connection;
import java.sql.SQLException;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.QueryExecutorBase;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Stops pgjdbc from lingering. After each notification the driver waits a millisecond for another
 * before it returns any, so a steady stream holds them all back. It skips that wait until a time
 * kept in a private field, which this pushes into the future. Where that fails, writers wait longer
 * and nothing else changes.
 */
final class PromptNotifications {
  private static final Logger LOG = LoggerFactory.getLogger(PromptNotifications.class);

  private PromptNotifications() {}

  /** Returns whether it took effect. */
  static boolean enable(Connection connection) {
    return lingerFrom(connection, Long.MAX_VALUE);
  }

  static void restore(Connection connection) {
    lingerFrom(connection, Long.MIN_VALUE);
  }

  private static boolean lingerFrom(Connection connection, long millis) {
    try {
      Field streamField = QueryExecutorBase.class.getDeclaredField("pgStream");
      streamField.setAccessible(true);
      Object stream = streamField.get(connection.unwrap(BaseConnection.class).getQueryExecutor());
      Field nextCheck = stream.getClass().getDeclaredField("nextStreamAvailableCheckTime");
      nextCheck.setAccessible(true);
      nextCheck.setLong(stream, millis);
      return true;
    } catch (ReflectiveOperationException | SQLException | RuntimeException e) {
      LOG.debug("This driver will deliver notifications about a millisecond late", e);
      return false;
    }
  }
}
