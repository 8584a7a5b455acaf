package org.pgjcache.internal.store.connection;

import java.io.PrintWriter;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.Statement;
import java.util.Optional;
import java.util.Properties;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.config.Endpoint;
import org.pgjcache.internal.config.ManagerSettings;
import org.postgresql.Driver;
import org.postgresql.PGConnection;

/**
 * Opens physical connections, each with the current password. The pool draws on it, and so does the
 * feed.
 */
final class Connector implements DataSource {

  private final Endpoint endpoint;
  private final ManagerSettings settings;
  private final @Nullable Passwords passwords;

  /**
   * Whether a pooler stands between us and the server, so that session state is not ours to keep.
   */
  private volatile boolean pooled;

  /** Runs on each new connection, once the tables are known. */
  private volatile Optional<String> greeting = Optional.empty();

  private final Jdbc.Isolation forced;

  Connector(Endpoint endpoint, ManagerSettings settings, @Nullable Passwords passwords) {
    this.forced = Jdbc.Isolation.forced(settings);
    this.endpoint = endpoint;
    this.settings = settings;
    this.passwords = passwords;
  }

  void greetWith(Optional<String> statement) {
    greeting = statement;
  }

  Jdbc.Isolation isolation() {
    return pooled ? forced : Jdbc.Isolation.AS_IS;
  }

  /** Opens a connection outside the pool. */
  Pool.Loan open() throws SQLException {
    Connection connection = getConnection();
    return new Pool.Loan(connection, isolation(), connection::close);
  }

  @Override
  public Connection getConnection() throws SQLException {
    Connection connection = logIn();
    try {
      prepare(connection);
      return connection;
    } catch (SQLException | RuntimeException | Error e) {
      try (connection) {
        throw e;
      }
    }
  }

  // The rest of DataSource: time-outs and credentials come from the settings.

  @Override
  public Connection getConnection(String user, String password) throws SQLException {
    throw new SQLFeatureNotSupportedException();
  }

  @Override
  public void setLoginTimeout(int seconds) {}

  @Override
  public int getLoginTimeout() {
    return (int) settings.connectTimeout().plusMillis(999).toSeconds();
  }

  @Override
  public void setLogWriter(PrintWriter writer) {}

  @Override
  public @Nullable PrintWriter getLogWriter() {
    return null;
  }

  @Override
  public java.util.logging.Logger getParentLogger() throws SQLFeatureNotSupportedException {
    throw new SQLFeatureNotSupportedException();
  }

  @Override
  public boolean isWrapperFor(Class<?> type) {
    return false;
  }

  @Override
  public <T> T unwrap(Class<T> type) throws SQLException {
    throw new SQLFeatureNotSupportedException();
  }

  private Connection logIn() throws SQLException {
    if (passwords == null) {
      return connect(null);
    }
    String password = passwords.get();
    try {
      return connect(password);
    } catch (SQLException e) {
      if (!Failures.isRejectedLogin(e)) {
        throw e;
      }
      passwords.reject(password);
      String next = passwords.get();
      if (next.equals(password)) {
        throw e;
      }
      return connect(next);
    }
  }

  private Connection connect(@Nullable String password) throws SQLException {
    var properties = new Properties();
    String seconds = Integer.toString(getLoginTimeout());
    properties.setProperty("connectTimeout", seconds);
    properties.setProperty("socketTimeout", seconds);
    properties.setProperty("ApplicationName", settings.applicationName());
    properties.setProperty("tcpKeepAlive", "true");
    // Otherwise the driver's messages quote bound values and failing rows.
    properties.setProperty("logServerErrorDetail", "false");
    if (endpoint.url().contains(",")) {
      properties.setProperty("targetServerType", "primary");
      // The driver would otherwise go by what each server was up to ten seconds ago.
      properties.setProperty("hostRecheckSeconds", "0");
    }
    // A cancellation is of no use later than this, and holds a thread.
    properties.setProperty("cancelSignalTimeout", seconds);
    properties.putAll(endpoint.options());
    endpoint.user().ifPresent(user -> properties.setProperty("user", user));
    if (password != null) {
      properties.setProperty("password", password);
    }
    Connection connection = new Driver().connect(endpoint.url(), properties);
    if (connection == null) {
      throw new SQLException(endpoint.origin() + " is not a URL that the driver accepts.", "08001");
    }
    return connection;
  }

  private void prepare(Connection connection) throws SQLException {
    var driver = connection.unwrap(PGConnection.class);
    int threshold =
        endpoint.options().containsKey("prepareThreshold") ? driver.getPrepareThreshold() : -1;
    driver.setPrepareThreshold(0);
    try (Statement statement = connection.createStatement()) {
      try (ResultSet row =
          statement.executeQuery(
              "SELECT pg_backend_pid(), current_setting('transaction_read_only')::boolean")) {
        row.next();
        if (row.getBoolean(2)) {
          throw Failures.readOnly();
        }
        // A pooler hands out process ids of its own making.
        pooled = row.getInt(1) != driver.getBackendPID();
      }
      if (!pooled) {
        statement.execute(
            """
            SET default_transaction_isolation = 'read committed'; SET lock_timeout = '200ms'; SET enable_seqscan = off;
            SET jit = off; SET statement_timeout = %d;
            -- Planning a bulk read anew costs more than running it, but Citus must see the keys.
            SELECT set_config('plan_cache_mode', 'force_generic_plan', false) WHERE to_regclass('pg_catalog.pg_dist_partition') IS NULL
            """
                .formatted(settings.statementTimeout().toMillis()));
        greet(statement);
      }
    }
    driver.setPrepareThreshold(threshold >= 0 ? threshold : pooled ? 0 : 1);
    connection.setNetworkTimeout(Runnable::run, Pool.networkTimeout(settings));
  }

  /** The connection is needed to repair tables that are gone, and those hold nothing stale. */
  private void greet(Statement statement) throws SQLException {
    try {
      if (greeting.isPresent()) {
        statement.execute(greeting.get());
      }
    } catch (SQLException e) {
      if (!Failures.isDamage(e)) {
        throw e;
      }
    }
  }
}
