package org.pgjcache.internal.store.connection;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import com.zaxxer.hikari.pool.HikariPool;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;
import java.util.concurrent.atomic.AtomicInteger;
import org.pgjcache.internal.admin.Usage;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.config.ManagerSettings;

/** A HikariCP pool that holds no connection while it is idle. */
final class OwnPool implements Pool {
  private final Connector connector;
  private final ManagerSettings settings;
  private final HikariConfig config = new HikariConfig();
  private final AtomicInteger lent = new AtomicInteger();
  private volatile HikariDataSource hikari;

  OwnPool(String name, Connector connector, ManagerSettings settings) {
    this.connector = connector;
    this.settings = settings;
    config.setPoolName(name);
    config.setDataSource(connector);
    config.setMaximumPoolSize(settings.poolSize());
    config.setMinimumIdle(0);
    config.setIdleTimeout(
        Math.min(Math.max(10_000, settings.idleTimeout().toMillis()), config.getMaxLifetime() / 2));
    config.setConnectionTimeout(settings.connectTimeout().toMillis());
    config.setValidationTimeout(Math.min(1000, settings.connectTimeout().toMillis()));
    config.setKeepaliveTime(0);
    config.setInitializationFailTimeout(-1);
    hikari = new HikariDataSource(config);
  }

  @Override
  public Loan borrow(Deadline deadline) throws SQLException {
    HikariDataSource source = hikari;
    if (source.isClosed()) {
      throw new SQLException("the cache manager is closed.");
    }
    Connection connection;
    try {
      connection =
          ((HikariPool) source.getHikariPoolMXBean())
              .getConnection(Pool.waitMillis(deadline, settings));
    } catch (SQLTransientConnectionException e) {
      replaceIfDrained(source);
      throw e;
    }
    lent.incrementAndGet();
    try {
      return new Loan(connection, connector.isolation(), () -> giveBack(connection));
    } catch (Error e) {
      giveBack(connection);
      throw e;
    }
  }

  @Override
  public Loan dedicated() throws SQLException {
    return connector.open();
  }

  @Override
  public void evict() {
    hikari.getHikariPoolMXBean().softEvictConnections();
  }

  @Override
  public int size() {
    return hikari.getMaximumPoolSize();
  }

  @Override
  public Usage usage() {
    var pool = hikari.getHikariPoolMXBean();
    return new Usage(
        pool.getActiveConnections(),
        pool.getIdleConnections(),
        pool.getThreadsAwaitingConnection());
  }

  @Override
  public synchronized void close() {
    hikari.close();
  }

  private void giveBack(Connection connection) throws SQLException {
    lent.decrementAndGet();
    connection.close();
  }

  /**
   * A shortage of heap can strike inside HikariCP, which then counts a connection as lent for ever.
   */
  private synchronized void replaceIfDrained(HikariDataSource drained) {
    if (drained.equals(hikari)
        && !drained.isClosed()
        && lent.get() == 0
        && usage().active() >= size()) {
      hikari = new HikariDataSource(config);
      drained.close();
    }
  }
}
