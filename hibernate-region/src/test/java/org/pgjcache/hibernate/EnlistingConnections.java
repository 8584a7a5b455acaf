package org.pgjcache.hibernate;

import jakarta.transaction.RollbackException;
import jakarta.transaction.Synchronization;
import jakarta.transaction.SystemException;
import jakarta.transaction.Transaction;
import jakarta.transaction.TransactionManager;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import javax.sql.XAConnection;
import org.hibernate.engine.jdbc.connections.spi.ConnectionProvider;
import org.pgjcache.testkit.TestDatabase;
import org.postgresql.xa.PGXADataSource;

/** What an application server's pool does: it gives each JTA transaction one XA connection. */
@SuppressWarnings("serial")
final class EnlistingConnections implements ConnectionProvider {
  private final TransactionManager manager;
  private final String url;
  private final TestDatabase database;
  private final Map<Transaction, Connection> enlisted = new ConcurrentHashMap<>();

  /** The database closes the connections in the end. */
  EnlistingConnections(TransactionManager manager, String url, TestDatabase database) {
    this.database = database;
    this.manager = manager;
    this.url = url;
  }

  @Override
  public Connection getConnection() throws SQLException {
    try {
      Transaction transaction = manager.getTransaction();
      if (transaction == null) {
        return DriverManager.getConnection(url);
      }
      Connection connection = enlisted.get(transaction);
      return connection == null ? enlist(transaction) : connection;
    } catch (SystemException | RollbackException e) {
      throw new SQLException(e);
    }
  }

  @Override
  public void closeConnection(Connection connection) throws SQLException {
    if (enlisted.values().stream().noneMatch(held -> held == connection)) {
      connection.close();
    }
  }

  @Override
  public boolean supportsAggressiveRelease() {
    return true;
  }

  @Override
  public boolean isUnwrappableAs(Class<?> type) {
    return false;
  }

  @Override
  public <T> T unwrap(Class<T> type) {
    throw new UnsupportedOperationException();
  }

  private Connection enlist(Transaction transaction)
      throws SQLException, SystemException, RollbackException {
    var source = new PGXADataSource();
    source.setUrl(url);
    XAConnection physical = source.getXAConnection();
    database.own(physical::close);
    Connection connection = physical.getConnection();
    transaction.enlistResource(physical.getXAResource());
    transaction.registerSynchronization(
        new Synchronization() {
          @Override
          public void beforeCompletion() {}

          @Override
          public void afterCompletion(int status) {
            enlisted.remove(transaction);
          }
        });
    enlisted.put(transaction, connection);
    return connection;
  }
}
