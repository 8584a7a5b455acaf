package org.pgjcache.internal.store.connection;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import com.zaxxer.hikari.pool.HikariPool;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.pgjcache.internal.admin.Usage;
import org.pgjcache.internal.base.BackgroundTask;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.Workers;
import org.pgjcache.internal.config.ManagerSettings;
import org.pgjcache.internal.store.connection.WarmConnections.Out;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A HikariCP pool that holds no connection while it is idle. */
final class OwnPool implements Pool {
  private static final Logger LOG = LoggerFactory.getLogger(OwnPool.class);

  private final Connector connector;
  private final ManagerSettings settings;
  private final HikariConfig config = new HikariConfig();
  private final AtomicInteger lent = new AtomicInteger();
  private final WarmConnections warm;
  private final BackgroundTask cooling;
  private volatile HikariDataSource hikari;

  OwnPool(String name, Connector connector, ManagerSettings settings, Workers workers) {
    this.connector = connector;
    this.settings = settings;
    warm = new WarmConnections(settings.poolSize());
    cooling = new BackgroundTask(workers, this::giveBackWarm);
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
    if (hikari.isClosed()) {
      throw new SQLException("the cache manager is closed.");
    }
    Out used = warm.takeOrAsk();
    Connection connection = used != null ? used.connection() : ask(deadline);
    try {
      Out out = used != null ? used : warm.taken(connection);
      var isOver = new AtomicBoolean();
      return new Loan(
          connection,
          connector.isolation(),
          () -> {
            if (!isOver.getAndSet(true)) {
              keepOrGiveBack(out);
            }
          });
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
    warm.distrust();
    giveBackWarm();
  }

  @Override
  public int size() {
    return hikari.getMaximumPoolSize();
  }

  @Override
  public Usage usage() {
    var pool = hikari.getHikariPoolMXBean();
    int resting = warm.size();
    return new Usage(
        Math.max(0, pool.getActiveConnections() - resting),
        pool.getIdleConnections() + resting,
        pool.getThreadsAwaitingConnection());
  }

  @Override
  public synchronized void close() {
    warm.distrust();
    giveBackWarm();
    hikari.close();
  }

  private Connection ask(Deadline deadline) throws SQLException {
    HikariDataSource source = hikari;
    try {
      giveBackWarm();
      Connection connection =
          ((HikariPool) source.getHikariPoolMXBean())
              .getConnection(Pool.waitMillis(deadline, settings));
      lent.incrementAndGet();
      return connection;
    } catch (SQLTransientConnectionException e) {
      replaceIfDrained(source);
      throw e;
    } finally {
      warm.stopAsking();
    }
  }

  private void keepOrGiveBack(Out out) throws SQLException {
    boolean kept = false;
    try {
      kept = isAsLent(out.connection()) && warm.keep(out);
    } finally {
      if (!kept) {
        giveBack(out.connection());
      }
    }
    if (kept) {
      cooling.requestAfter(WarmConnections.LONGEST_OUT);
    }
  }

  /** Only the pool restores a connection's state, and drops one that is closed. */
  private boolean isAsLent(Connection connection) {
    try {
      return connection.getAutoCommit()
          && connection.getNetworkTimeout() == Pool.networkTimeout(settings);
    } catch (SQLException closed) {
      return false;
    }
  }

  private void giveBackWarm() {
    for (Out out = warm.takeAny(); out != null; out = warm.takeAny()) {
      try {
        giveBack(out.connection());
      } catch (SQLException e) {
        LOG.debug("The pool has dropped a connection that came back", e);
      }
    }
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
