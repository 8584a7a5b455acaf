package org.pgjcache.benchmarks.stores;

import com.zaxxer.hikari.HikariDataSource;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.pgjcache.benchmarks.servers.Route;
import org.pgjcache.benchmarks.servers.Servers;

/**
 * The floor: one prepared statement on a two-column UNLOGGED table, through a pool of the same size
 * as ours.
 */
final class JdbcStore implements Store {
  private final HikariDataSource pool = new HikariDataSource();

  JdbcStore(Route route) {
    Servers.sql(
        "CREATE UNLOGGED TABLE IF NOT EXISTS bare (key text COLLATE \"C\" PRIMARY KEY, value bytea) WITH (fillfactor = 80)");
    pool.setJdbcUrl(route.postgresUrl());
  }

  @Override
  public byte @Nullable [] get(String key) {
    try (Connection connection = pool.getConnection();
        PreparedStatement select =
            connection.prepareStatement("SELECT value FROM bare WHERE key = ?")) {
      select.setString(1, key);
      try (ResultSet row = select.executeQuery()) {
        return row.next() ? row.getBytes(1) : null;
      }
    } catch (SQLException e) {
      throw new IllegalStateException(e);
    }
  }

  @Override
  public void put(String key, byte[] value) {
    try (Connection connection = pool.getConnection();
        PreparedStatement upsert =
            connection.prepareStatement(
                "INSERT INTO bare VALUES (?, ?) ON CONFLICT (key) DO UPDATE SET value = excluded.value")) {
      upsert.setString(1, key);
      upsert.setBytes(2, value);
      upsert.executeUpdate();
    } catch (SQLException e) {
      throw new IllegalStateException(e);
    }
  }

  @Override
  public void putAll(Map<String, byte[]> entries) {
    entries.forEach(this::put);
  }

  @Override
  public void close() {
    pool.close();
  }
}
