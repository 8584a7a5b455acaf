package org.pgjcache.internal.store.source;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.pgjcache.testkit.TestDatabase;

class ColumnTypesTest {
  @AutoClose final TestDatabase database = new TestDatabase();

  @Test
  void lookUpThatFailsLeavesTheApplicationsTransactionWhole() throws SQLException {
    database.execute("CREATE TABLE sale (code char(5))");
    try (Connection connection = database.connect();
        Statement statement = connection.createStatement()) {
      connection.setAutoCommit(false);
      statement.execute("INSERT INTO sale VALUES ('a')");

      assertThatThrownBy(() -> ColumnTypes.describe(connection, "elsewhere.public.sale", "code"))
          .hasMessageContaining("cross-database");
      assertThat(ColumnTypes.describe(connection, "sale", "code"))
          .contains(
              new ColumnTypes.Description(ColumnTypes.Family.TEXT, 5, Integer.MAX_VALUE, "bpchar"));
      connection.commit();
    }

    assertThat(database.number("SELECT count(*) FROM sale")).isOne();
  }
}
