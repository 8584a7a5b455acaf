package org.pgjcache.examples;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import org.pgjcache.PgCache;
import org.pgjcache.PgCacheManager;

/** Cache writes in transactions. */
public record Checkout(
    PgCacheManager manager, PgCache<String, Long> stock, PgCache<String, Long> reserved) {
  /** Changes two caches together. */
  public void reserve(String product) {
    manager.runInTransaction(
        transaction -> {
          transaction.cache(stock).increment(product, -1);
          transaction.cache(reserved).increment(product, 1);
        });
  }

  /** Changes a cache together with business data. */
  public void order(Connection connection, String product) throws SQLException {
    connection.setAutoCommit(false);
    try (PreparedStatement insert = connection.prepareStatement("INSERT INTO orders VALUES (?)")) {
      insert.setString(1, product);
      insert.executeUpdate();
    }
    reserved.withConnection(connection).increment(product, -1);
    connection.commit();
    reserved.awaitPropagation();
  }
}
