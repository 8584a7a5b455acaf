package org.pgjcache.testkit;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Properties;
import java.util.concurrent.ThreadLocalRandom;

/** The test fixture: a fresh schema on a real PostgreSQL, dropped on close. */
public final class TestDatabase implements AutoCloseable {
  private final String schema = "test_" + Long.toHexString(ThreadLocalRandom.current().nextLong());
  private final String url;
  private final Deque<AutoCloseable> owned = new ArrayDeque<>();

  /** Creates a schema on the shared server. */
  public TestDatabase() {
    this(SharedServer.url());
  }

  /** Creates a schema on the server at this JDBC URL. */
  public TestDatabase(String serverUrl) {
    url = serverUrl + (serverUrl.contains("?") ? "&" : "?") + "currentSchema=" + schema;
    execute("CREATE SCHEMA " + schema);
  }

  public String schema() {
    return schema;
  }

  /** Returns a JDBC URL with credentials whose search path is the schema. */
  public String url() {
    return url;
  }

  /** Returns pgjcache's settings for this schema, plus overrides such as {@code "lease=1s"}. */
  public Properties settings(String... overrides) {
    var settings = new Properties();
    settings.setProperty("pgjcache.url", url);
    settings.setProperty("pgjcache.schema", schema);
    for (String override : overrides) {
      int split = override.indexOf('=');
      settings.setProperty(
          "pgjcache." + override.substring(0, split), override.substring(split + 1));
    }
    return settings;
  }

  /** Closes the resource before the schema is dropped, the latest first. */
  public synchronized <T extends AutoCloseable> T own(T resource) {
    owned.push(resource);
    return resource;
  }

  public Connection connect() throws SQLException {
    return DriverManager.getConnection(url);
  }

  /** Runs statements on a connection of their own, as an operator would. */
  public void execute(String sql) {
    try (Connection connection = connect();
        Statement statement = connection.createStatement()) {
      statement.execute(sql);
    } catch (SQLException e) {
      throw new IllegalStateException(e.getMessage(), e);
    }
  }

  /** Returns the first column of a query, as text. */
  public List<String> column(String sql) {
    try (Connection connection = connect();
        Statement statement = connection.createStatement();
        ResultSet rows = statement.executeQuery(sql)) {
      var values = new ArrayList<String>();
      while (rows.next()) {
        values.add(rows.getString(1));
      }
      return values;
    } catch (SQLException e) {
      throw new IllegalStateException(e.getMessage(), e);
    }
  }

  /** Returns the one number that a query yields. */
  public long number(String sql) {
    return Long.parseLong(column(sql).get(0));
  }

  @Override
  public synchronized void close() throws Exception {
    while (!owned.isEmpty()) {
      owned.pop().close();
    }
    execute("DROP SCHEMA " + schema + " CASCADE");
  }
}
