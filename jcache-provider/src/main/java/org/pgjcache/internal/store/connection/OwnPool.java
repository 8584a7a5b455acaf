package org.pgjcache.internal.store.connection;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import java.sql.Connection;
import java.sql.SQLException;
import org.pgjcache.internal.admin.Usage;
import org.pgjcache.internal.config.ManagerSettings;

/** A HikariCP pool that holds no connection while it is idle. */
final class OwnPool implements Pool {
  private final Connector connector;
  private final HikariDataSource hikari;

  OwnPool(String name, Connector connector, ManagerSettings settings) {
    this.connector = connector;
    var config = new HikariConfig();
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
  public Loan borrow() throws SQLException {
    Connection connection = hikari.getConnection();
    return new Loan(connection, connector.isolation(), connection::close);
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
  public void close() {
    hikari.close();
  }
}
