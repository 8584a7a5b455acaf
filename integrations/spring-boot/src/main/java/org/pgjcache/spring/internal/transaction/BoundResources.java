package org.pgjcache.spring.internal.transaction;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.TransactionState;
import org.springframework.jdbc.datasource.ConnectionHolder;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.util.ClassUtils;

/** What the resources that Spring has bound to this thread say of its transaction. */
final class BoundResources {
  private static final boolean HAS_JDBC =
      ClassUtils.isPresent(
          "org.springframework.jdbc.datasource.ConnectionHolder",
          BoundResources.class.getClassLoader());

  private static final int ANSWER_SECONDS = 1;

  private BoundResources() {}

  /** Returns what holds a persistence context that is open outside a transaction. */
  static @Nullable Object loosePersistenceContext() {
    return TransactionSynchronizationManager.isActualTransactionActive()
        ? null
        : persistenceContext();
  }

  /** Returns whether each statement is known to see all that has committed before it. */
  static boolean readsAfresh() {
    return persistenceContext() == null
        && areAll(
            connections(),
            connection ->
                connection.getTransactionIsolation() <= Connection.TRANSACTION_READ_COMMITTED);
  }

  /** Returns whether a commit that failed is over: a server that answers has finished with it. */
  static boolean stillAnswer(List<Connection> connections) {
    return areAll(connections, connection -> connection.isValid(ANSWER_SECONDS));
  }

  /**
   * After a failed statement, PostgreSQL answers a commit by rolling back, and the driver is
   * silent.
   */
  static boolean isAborted(Connection connection) {
    return areAll(
        List.of(connection),
        same ->
            same.isWrapperFor(BaseConnection.class)
                && same.unwrap(BaseConnection.class).getTransactionState()
                    == TransactionState.FAILED);
  }

  /** Returns the objects that hold this thread's connections. */
  static List<Object> connectionHolders() {
    return HAS_JDBC ? all().filter(Jdbc::isHolder).toList() : List.of();
  }

  static List<Connection> connections() {
    try {
      return connectionHolders().stream().map(holder -> Jdbc.connectionOf(holder)).toList();
    } catch (RuntimeException released) {
      return List.of();
    }
  }

  private static @Nullable Object persistenceContext() {
    return all()
        .filter(resource -> resource.getClass().getName().startsWith("org.springframework.orm."))
        .findFirst()
        .orElse(null);
  }

  private interface Test {
    boolean holdsFor(Connection connection) throws SQLException;
  }

  private static boolean areAll(List<Connection> connections, Test test) {
    try {
      for (Connection connection : connections) {
        if (!test.holdsFor(connection)) {
          return false;
        }
      }
      return !connections.isEmpty();
    } catch (SQLException | RuntimeException unknown) {
      return false;
    }
  }

  private static Stream<Object> all() {
    return TransactionSynchronizationManager.getResourceMap().values().stream();
  }

  /** The one class that needs Spring's JDBC module. */
  private static final class Jdbc {
    static boolean isHolder(Object resource) {
      return resource instanceof ConnectionHolder;
    }

    static Connection connectionOf(Object holder) {
      return ((ConnectionHolder) holder).getConnection();
    }
  }
}
