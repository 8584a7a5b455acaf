package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.List;
import java.util.Properties;
import javax.cache.configuration.MutableConfiguration;
import javax.net.SocketFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An Error inside the driver, between a request and its reply. */
class BrokenConnectionTest extends DatabaseTest {
  private static volatile Thread victim;

  /** Its sockets throw one Error at the victim's next read. */
  public static final class Sockets extends SocketFactory {
    @Override
    public Socket createSocket() {
      return new Socket() {
        @Override
        public InputStream getInputStream() throws IOException {
          return new FilterInputStream(super.getInputStream()) {
            @Override
            public int read(byte[] bytes, int offset, int length) throws IOException {
              if (Thread.currentThread().equals(victim)) {
                victim = null;
                throw new StackOverflowError("injected");
              }
              return in.read(bytes, offset, length);
            }
          };
        }
      };
    }

    @Override
    public Socket createSocket(String host, int port) {
      throw new UnsupportedOperationException();
    }

    @Override
    public Socket createSocket(String host, int port, InetAddress local, int localPort) {
      throw new UnsupportedOperationException();
    }

    @Override
    public Socket createSocket(InetAddress host, int port) {
      throw new UnsupportedOperationException();
    }

    @Override
    public Socket createSocket(InetAddress host, int port, InetAddress local, int localPort) {
      throw new UnsupportedOperationException();
    }
  }

  private final String url =
      database.url() + "&prepareThreshold=1&socketFactory=" + Sockets.class.getName();

  @ParameterizedTest
  @ValueSource(strings = {"own", "borrowed"})
  void connectionThatSawAnErrorAnswersNobodyElse(String pool) {
    Properties settings = database.settings("url=" + url, "near-cache=off", "sweep-interval=1h");
    if (pool.equals("borrowed")) {
      settings.put("pgjcache.data-source", pool());
    }
    PgCacheManager manager = database.own(PgCacheManager.open(settings));
    PgCache<String, String> cache = manager.createCache("c", new MutableConfiguration<>());
    cache.putAll(entries("k", 10));

    for (Runnable call :
        List.<Runnable>of(
            () -> cache.get("k0"),
            () -> cache.getAndPut("k0", "value 0"),
            () -> manager.runInTransaction(transaction -> transaction.cache(cache).get("k0")))) {
      call.run();
      victim = Thread.currentThread();
      assertThatThrownBy(call::run).hasMessage("injected");

      entries("k", 10)
          .forEach(
              (key, value) ->
                  assertThat(cache.getAndPut(key, value))
                      .isEqualTo(value)
                      .isEqualTo(cache.get(key)));
    }
    assertThat(manager.metrics().activeConnections()).isZero();
  }

  @Test
  void callersOwnConnectionIsClosedToo() throws Exception {
    PgCache<String, String> cache = cache();
    try (Connection connection = DriverManager.getConnection(url)) {
      connection.setAutoCommit(false);
      victim = Thread.currentThread();

      assertThatThrownBy(() -> cache.withConnection(connection).get("k")).hasMessage("injected");
      assertThat(connection.isClosed()).isTrue();
    }
  }

  @Test
  void replyThatWasLeftOnABorrowedConnectionIsNotTakenForAValue() throws Exception {
    HikariDataSource pool = pool();
    Properties settings = database.settings("near-cache=off", "sweep-interval=1h");
    settings.put("pgjcache.data-source", pool);
    PgCache<String, String> cache =
        database.own(PgCacheManager.open(settings)).createCache("c", new MutableConfiguration<>());
    cache.putAll(entries("k", 10));
    entries("k", 10).keySet().forEach(cache::get);
    // The application breaks a connection by itself, with a question like ours.
    try (Connection connection = pool.getConnection();
        PreparedStatement query =
            connection.prepareStatement(
                "SELECT value, true, NULL::bigint, fence, key_data, 0::bigint FROM pgjcache_entries WHERE key = 'k0'")) {
      query.execute();
      query.execute();
      victim = Thread.currentThread();
      assertThatThrownBy(query::execute).hasMessage("injected");
    } catch (SQLException e) {
      // The newest drivers close such a connection by themselves.
      assertThat(e.getSQLState()).isEqualTo("08003");
    }

    assertThat(cache.get("k1")).isEqualTo("value 1");
  }

  private HikariDataSource pool() {
    var config = new HikariConfig();
    config.setJdbcUrl(url);
    config.setMaximumPoolSize(1);
    return database.own(new HikariDataSource(config));
  }
}
