package org.pgjcache.internal.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Map;
import java.util.Properties;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.pgjcache.testkit.PostgresServer;

/** Shows that the driver acts on what a libpq URL asks for. */
class ConnectionUrlTest {
  @AutoClose private static final PostgresServer WRITABLE = new PostgresServer();

  @AutoClose
  private static final PostgresServer READ_ONLY =
      new PostgresServer(Map.of("default_transaction_read_only", "on"));

  @Test
  void readWriteTargetPassesOverAReadOnlyServer() throws Exception {
    try (Connection connection =
            connect(
                "postgresql://postgres@127.0.0.1:%d,127.0.0.1:%d/absent?dbname=postgres&target_session_attrs=read-write"
                    .formatted(READ_ONLY.port(), WRITABLE.port()));
        var statement = connection.createStatement();
        var row = statement.executeQuery("SELECT inet_server_port()")) {
      row.next();
      assertThat(row.getInt(1)).isEqualTo(WRITABLE.port());
    }
  }

  @ParameterizedTest
  @CsvSource({
    "require_auth=scram-sha-256, requireAuth|needs a newer release",
    "channel_binding=require, Channel binding|needs a newer release",
    "requiressl=1, SSL",
    "sslrootcert=system, SSL"
  })
  void demandForSecurityIsNeverPassedOver(String demand, String reason) {
    String url = "postgresql://postgres@127.0.0.1:" + WRITABLE.port() + "/postgres?" + demand;
    assertThatThrownBy(() -> connect(url).close()).hasMessageFindingMatch(reason);
  }

  private static Connection connect(String url) throws SQLException {
    Endpoint endpoint = Configured.byUrl(url);
    var properties = new Properties();
    // Otherwise the driver avoids a server that another test failed to log in to.
    properties.setProperty("hostRecheckSeconds", "0");
    properties.putAll(endpoint.options());
    properties.setProperty("user", endpoint.user().orElseThrow());
    return DriverManager.getConnection(endpoint.url(), properties);
  }
}
