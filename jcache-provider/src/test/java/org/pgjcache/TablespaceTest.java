package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.internal.admin.Changes;
import org.pgjcache.internal.admin.Installation;
import org.pgjcache.internal.admin.Setup;

/** An installation on a disk of its own. */
class TablespaceTest extends OwnServerTest {
  private final String tablespace = "Disk \"'$$ ${x} " + database.schema();

  @BeforeEach
  void createTheTablespace() throws Exception {
    try (var connection = database.connect();
        var sql = connection.createStatement()) {
      sql.execute("SET allow_in_place_tablespaces = on");
      sql.execute("CREATE TABLESPACE \"" + tablespace.replace("\"", "\"\"") + "\" LOCATION ''");
    }
  }

  @Test
  void setupPutsEveryTableAndIndexThereAndLaterChangesLeaveThem() {
    assertThat(setUp(in(tablespace)).any()).isTrue();
    assertThat(tablespaces()).containsExactly(tablespace);
    assertThat(setUp(in(tablespace)).any()).isFalse();

    setUp(new Setup(Optional.of(true), Set.of(Setup.Option.ISOLATE_USERS), List.of()));
    assertThat(tablespaces()).containsExactly(tablespace);
  }

  @Test
  void printedSetupDoesTheSame() {
    database.execute(admin(database).setupScript(in(tablespace)));
    assertThat(tablespaces()).containsExactly(tablespace);
    assertThat(setUp(in(tablespace)).any()).isFalse();
  }

  @Test
  void installationMovesThereAndBackWithItsEntries() throws IOException {
    FirstRelease.restore(database);
    long entries = rows();

    setUp(in(tablespace));
    assertThat(tablespaces()).containsExactly(tablespace);
    setUp(in("pg_default"));
    assertThat(tablespaces()).containsExactly("pg_default");

    assertThat(setUp(in("pg_default")).any()).isFalse();
    assertThat(rows()).isEqualTo(entries);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "DROP TABLE pgjcache_entries",
        "DROP TABLE pgjcache_entries_events",
        "ALTER TABLE pgjcache_entries DROP CONSTRAINT pgjcache_entries_pkey",
        "DROP TABLE pgjcache_entries, pgjcache_entries_meta, pgjcache_entries_epoch, pgjcache_entries_nodes, pgjcache_entries_subscriptions, pgjcache_entries_events, pgjcache_entries_node_status"
      })
  void whatANodeRestoresGoesThereToo(String damage) {
    setUp(in(tablespace));
    database.execute(damage);

    node().close();

    assertThat(tablespaces()).containsExactly(tablespace);
  }

  @Test
  void printedUpgradeLeavesTheRestOfItsTransactionInTheDefaultTablespace() {
    setUp(in(tablespace));
    database.execute("DROP INDEX pgjcache_entries_expiry");

    database.execute(
        "BEGIN; " + admin(database).upgradeScript() + "CREATE TABLE orders (); COMMIT");

    assertThat(database.number("SELECT reltablespace FROM pg_class WHERE oid = 'orders'::regclass"))
        .isZero();
    database.execute("DROP TABLE orders");
    assertThat(tablespaces()).containsExactly(tablespace);
  }

  @Test
  void unknownTablespaceIsRefusedAndNothingIsCreated() {
    assertThatThrownBy(() -> setUp(in("nowhere")))
        .hasMessageContainingAll("\"nowhere\"", "CREATE TABLESPACE");
    assertThat(tablespaces()).isEmpty();
  }

  private static Setup in(String tablespace) {
    return new Setup(Optional.empty(), Set.of(), List.of(), Optional.of(tablespace));
  }

  private Changes setUp(Setup setup) {
    try (Installation installation = admin(database).installation()) {
      return installation.setUp(setup);
    }
  }

  /** Returns those of all tables, indexes and TOAST tables. */
  private List<String> tablespaces() {
    return database.column(
        """
        SELECT DISTINCT coalesce(spcname, 'pg_default')
        FROM pg_class ours JOIN pg_class c ON c.oid IN (ours.oid, ours.reltoastrelid) LEFT JOIN pg_tablespace s ON s.oid = c.reltablespace
        WHERE ours.relnamespace = current_schema::regnamespace AND ours.relkind <> 'S'""");
  }
}
