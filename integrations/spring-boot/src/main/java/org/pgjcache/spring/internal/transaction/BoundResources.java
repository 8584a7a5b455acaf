package org.pgjcache.spring.internal.transaction;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.stream.Stream;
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

  static boolean hasPersistenceContext() {
    return all()
        .anyMatch(resource -> resource.getClass().getName().startsWith("org.springframework.orm."));
  }

  /** Returns whether each statement is known to see all that has committed before it. */
  static boolean readsAfresh() {
    return !hasPersistenceContext()
        && areAllConnections(
            connection ->
                connection.getTransactionIsolation() <= Connection.TRANSACTION_READ_COMMITTED);
  }

  /** Returns whether a commit that failed is over: a server that answers has finished with it. */
  static boolean stillAnswer() {
    return areAllConnections(connection -> connection.isValid(ANSWER_SECONDS));
  }

  private interface Test {
    boolean holdsFor(Connection connection) throws SQLException;
  }

  private static boolean areAllConnections(Test test) {
    try {
      List<Connection> connections = HAS_JDBC ? Jdbc.connections() : List.of();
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
    static List<Connection> connections() {
      return all()
          .filter(ConnectionHolder.class::isInstance)
          .map(holder -> ((ConnectionHolder) holder).getConnection())
          .toList();
    }
  }
}
