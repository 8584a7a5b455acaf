package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;

/** Tables for caches to follow. */
abstract class FollowedTablesTest extends DatabaseTest {
  static final String BY_ID = "cache.c.follows=price(id)";

  @BeforeEach
  void createTables() {
    database.execute(
        """
        CREATE TABLE price (id bigint PRIMARY KEY, cents integer); INSERT INTO price SELECT i, i FROM generate_series(1, 3000) AS i;
        CREATE TABLE discount (percent integer)""");
  }

  final PgCache<Object, String> filled(String... settings) {
    PgCache<Object, String> cache = cache(settings);
    cache.putAll(Map.of(1L, "old", 2L, "old"));
    assertThat(cache.getAll(Set.of(1L, 2L))).hasSize(2);
    return cache;
  }

  final long logged() {
    return database.number("SELECT count(*) FROM pgjcache_entries_changes WHERE source <> 0");
  }

  /** Returns an open transaction that has run this. */
  final Connection holding(String sql) throws SQLException {
    Connection connection = database.own(database.connect());
    connection.setAutoCommit(false);
    try (Statement statement = connection.createStatement()) {
      statement.execute(sql);
    }
    return connection;
  }
}
