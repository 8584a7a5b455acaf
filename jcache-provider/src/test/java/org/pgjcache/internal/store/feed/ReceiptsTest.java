package org.pgjcache.internal.store.feed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.pgjcache.internal.store.connection.Jdbc;
import org.pgjcache.internal.store.connection.Names;
import org.pgjcache.testkit.TestDatabase;

/** A borrowed connection goes back to its pool with none of our locks. */
class ReceiptsTest {
  private static final String LOCKS =
      "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()";

  @Test
  void receiptsThatAFailedExchangeLeftLockedAreStillTakenBack() throws Exception {
    try (var database = new TestDatabase();
        Connection connection = database.connect()) {
      var jdbc = new Jdbc(connection, new Names(database.schema(), "unused"), Jdbc.Isolation.AS_IS);
      var receipts = new Receipts();
      receipts.show(jdbc, numbers(-48, 0));
      assertThat(jdbc.number(LOCKS)).isEqualTo(48);

      connection.setAutoCommit(false);
      assertThatThrownBy(() -> jdbc.number("SELECT 1 / 0")).isInstanceOf(SQLException.class);
      assertThatThrownBy(() -> receipts.show(jdbc, numbers(-60, -50)))
          .isInstanceOf(SQLException.class);
      connection.rollback();

      receipts.takeBack(jdbc);
      assertThat(jdbc.number(LOCKS)).isZero();
    }
  }

  private static List<Long> numbers(long from, long to) {
    return LongStream.range(from, to).boxed().toList();
  }
}
