package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgjcache.testkit.Waiting.eventually;

import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.internal.admin.Admin;
import org.pgjcache.internal.admin.Doctor;
import org.pgjcache.internal.admin.Installation;
import org.pgjcache.internal.admin.Setup;
import org.pgjcache.testkit.Catalog;
import org.pgjcache.testkit.FaultyProxy;

/** Installations that have lost a part. */
class RepairTest extends OwnServerTest {
  private final String role = "app_" + database.schema();

  static Stream<String> damages() {
    return Stream.of(
            Stream.of("", "_meta", "_epoch", "_nodes", "_subscriptions", "_events", "_node_status")
                .map(
                    table ->
                        "DROP TABLE pgjcache_entries%1$s -> table pgjcache_entries%1$s is missing"
                            .formatted(table)),
            Stream.of(
                    "revive",
                    "declare_lease",
                    "announce",
                    "flush",
                    "end_epoch",
                    "put",
                    "delete",
                    "change",
                    "fence",
                    "fill")
                .map(
                    function ->
                        "DROP FUNCTION pgjcache_entries_%1$s CASCADE -> function pgjcache_entries_%1$s is missing"
                            .formatted(function)),
            Stream.of(
                "DELETE FROM pgjcache_entries_meta -> the row of table pgjcache_entries_meta is missing",
                "ALTER TABLE pgjcache_entries_meta REPLICA IDENTITY DEFAULT -> replica identity of pgjcache_entries_meta is missing",
                "ALTER TABLE pgjcache_entries_nodes DISABLE TRIGGER end_epoch_on_truncate -> trigger end_epoch_on_truncate on pgjcache_entries_nodes is disabled",
                "DROP TRIGGER flush_on_truncate ON pgjcache_entries -> trigger flush_on_truncate on pgjcache_entries is missing",
                "ALTER TABLE pgjcache_entries DISABLE TRIGGER flush_on_delete -> trigger flush_on_delete on pgjcache_entries is disabled",
                "ALTER TABLE pgjcache_entries_events RENAME CONSTRAINT pgjcache_entries_events_pkey TO renamed -> primary key (node, namespace, id) of pgjcache_entries_events is missing",
                "ALTER FUNCTION pgjcache_entries_revive SECURITY INVOKER -> function pgjcache_entries_revive has been altered",
                "ALTER TABLE pgjcache_entries_nodes DROP CONSTRAINT pgjcache_entries_nodes_pkey -> primary key (node) of pgjcache_entries_nodes is missing",
                "CREATE OR REPLACE FUNCTION pgjcache_entries_revive() RETURNS boolean LANGUAGE sql AS 'SELECT true' -> function pgjcache_entries_revive has been altered"))
        .flatMap(damages -> damages);
  }

  @ParameterizedTest
  @MethodSource("damages")
  void doctorFindsEachFaultAndAStartingNodeMendsItWithItsGrants(String damageAndFinding) {
    String[] parts = damageAndFinding.split(" -> ", 2);
    setUp(Set.of());
    database.execute(
        "INSERT INTO pgjcache_entries (namespace, key, value, created_at, updated_at) VALUES ('c', 'k', 'v', now(), now())");
    List<String> whole = Catalog.of(database);
    database.execute(parts[0]);

    assertThat(failures()).contains(parts[1]);
    node().close();

    assertThat(Catalog.of(database)).isEqualTo(whole);
    assertThat(database.number("SELECT count(*) FROM pgjcache_entries_meta")).isOne();
    assertThat(rows()).isEqualTo(parts[0].equals("DROP TABLE pgjcache_entries") ? 0 : 1);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "DROP TABLE pgjcache_entries",
        "DROP TABLE pgjcache_entries_nodes",
        "ALTER POLICY own_rows ON pgjcache_entries USING (true)",
        "DROP POLICY own_rows ON pgjcache_entries_events",
        "ALTER TABLE pgjcache_entries DISABLE ROW LEVEL SECURITY"
      })
  void isolatedInstallationStaysIsolatedAndItsOwnersWhoeverRepairsIt(String damage) {
    setUp(Set.of(Setup.Option.ISOLATE_USERS));
    handToAnOwner();
    List<String> whole = Catalog.of(database);
    database.execute(damage);
    assertThatThrownBy(() -> node("user=" + role, "password=p"))
        .hasMessageContainingAll("needs repair", "owner_" + role, "pgjcache setup");

    try (Installation installation = admin(database).installation()) {
      assertThat(installation.setUp(new Setup(Optional.empty(), Set.of(), List.of())).repaired())
          .hasSize(1);
    }

    assertThat(Catalog.of(database)).isEqualTo(whole);
    assertThat(failures()).isEmpty();
  }

  @Test
  void nodeThatMayNotRepairStartsOnlyIfItCanDoWithoutThePart() {
    setUp(Set.of());
    database.execute("DROP TRIGGER flush_on_delete ON pgjcache_entries");
    assertThat(cache("user=" + role, "password=p").putIfAbsent("k", "v")).isTrue();

    database.execute("DROP FUNCTION pgjcache_entries_put");
    assertThatThrownBy(() -> node("user=" + role, "password=p"))
        .hasMessageContainingAll("function pgjcache_entries_put is missing", "pgjcache setup");
    assertThatThrownBy(() -> node("auto-create=false")).hasMessageContaining("pgjcache setup");
  }

  @ParameterizedTest
  @Tag("faults")
  @ValueSource(
      strings = {
        "DROP TABLE pgjcache_entries_subscriptions",
        "DROP TABLE pgjcache_entries_nodes",
        "DROP TABLE pgjcache_entries_meta",
        "DELETE FROM pgjcache_entries_meta"
      })
  void writeAfterARepairWaitsForANodeThatHasHeardNothingOfIt(String damage) throws Exception {
    FaultyProxy feed = proxy();
    PgCache<String, String> reader = cache("lease=3s", "listen-url=" + via(feed));
    reader.put("k", "old");
    makeNear(reader, "k");
    feed.blackHole();
    database.execute(damage);

    cache("lease=250ms").put("k", "new");

    assertThat(reader.get("k")).isEqualTo("new");
    feed.heal();
  }

  @Test
  void roleWithFewerRightsThanAnApplicationGainsNone() {
    setUp(Set.of());
    database.execute(
        "CREATE ROLE loader_%1$s; GRANT SELECT, INSERT ON ALL TABLES IN SCHEMA %1$s TO loader_%1$s; DROP TABLE pgjcache_entries_events"
            .formatted(database.schema()));

    node().close();

    assertThat(Catalog.of(database))
        .filteredOn(line -> line.startsWith("pgjcache_entries_events DELETE"))
        .containsExactly(
            "pgjcache_entries_events DELETE app_SCHEMA", "pgjcache_entries_events DELETE postgres");
  }

  @Test
  void columnThatAnOperatorAddedIsNotTakenForIsolation() {
    node().close();
    database.execute("ALTER TABLE pgjcache_entries ADD owner text");
    List<String> before = Catalog.of(database);

    assertThat(cache().putIfAbsent("k", "v")).isTrue();
    assertThat(Catalog.of(database)).isEqualTo(before);
  }

  @Test
  void forcedRowLevelSecurityHidesNoNodeFromARepairAndStaysForced() {
    setUp(Set.of(Setup.Option.ISOLATE_USERS));
    handToAnOwner();
    Stream.of("", "_nodes", "_subscriptions", "_events")
        .forEach(
            table ->
                database.execute(
                    "ALTER TABLE pgjcache_entries" + table + " FORCE ROW LEVEL SECURITY"));
    PgCache<String, String> reader = cache("user=" + role, "password=p", "lease=500ms");
    reader.put("k", "old");
    makeNear(reader, "k");
    database.execute("DROP TABLE pgjcache_entries_subscriptions");

    database.execute("SET ROLE owner_" + role + ";" + admin(database).upgradeScript());
    cache("user=" + role, "password=p", "lease=500ms").put("k", "new");

    assertThat(reader.get("k")).isEqualTo("new");
    assertThat(
            database.number(
                "SELECT count(*) FROM pg_class WHERE relnamespace = current_schema::regnamespace AND relforcerowsecurity"))
        .isEqualTo(4);
  }

  @Test
  void usersStayIsolatedAfterTheLossOfEveryTable() {
    setUp(Set.of(Setup.Option.ISOLATE_USERS));
    List<String> whole = Catalog.of(database);
    Stream.of("", "_meta", "_epoch", "_nodes", "_subscriptions", "_events", "_node_status")
        .forEach(table -> database.execute("DROP TABLE pgjcache_entries" + table));

    try (Installation installation = admin(database).installation()) {
      installation.setUp(new Setup(Optional.empty(), Set.of(), List.of(role)));
    }

    assertThat(Catalog.of(database)).isEqualTo(whole);
  }

  @Test
  void defaultPrivilegesDoNotReachWhatIsRestored() {
    setUp(Set.of());
    database.execute(
        """
        CREATE ROLE reports_%1$s;
        ALTER DEFAULT PRIVILEGES IN SCHEMA %1$s GRANT ALL ON TABLES TO reports_%1$s;
        ALTER DEFAULT PRIVILEGES IN SCHEMA %1$s GRANT ALL ON FUNCTIONS TO reports_%1$s;
        REVOKE ALL ON ALL FUNCTIONS IN SCHEMA %1$s FROM PUBLIC"""
            .formatted(database.schema()));
    List<String> whole = Catalog.of(database);
    database.execute(
        "DROP TABLE pgjcache_entries; DROP FUNCTION pgjcache_entries_declare_lease, pgjcache_entries_put");

    node().close();

    assertThat(Catalog.of(database)).isEqualTo(whole);
  }

  @Test
  void writeThatCouldNotWaitForOthersFailsClearlyAndDoesNotHappen() {
    node().close();
    PgCache<String, String> writer = cache("near-cache=off", "auto-create=false");
    writer.put("k", "old");
    makeNear(cache("auto-create=false"), "k");
    database.execute("DELETE FROM pgjcache_entries_meta");

    assertThatThrownBy(() -> writer.put("k", "new")).hasMessageContaining("pgjcache setup");
    assertThat(writer.get("k")).isEqualTo("old");
  }

  @Test
  void indexIsLeftForAnOperatorToBuild() {
    setUp(Set.of());
    database.execute("DROP INDEX pgjcache_entries_expiry");

    node().close();
    assertThat(failures()).containsExactly("index pgjcache_entries_expiry is missing");

    try (Installation installation = admin(database).installation()) {
      installation.upgrade();
    }
    assertThat(failures()).isEmpty();
  }

  @Test
  void restoredFunctionGetsTheOwnerAndCallersOfItsKind() {
    setUp(Set.of());
    database.execute(
        "CREATE ROLE ops_%1$s; GRANT ALL ON ALL TABLES IN SCHEMA %1$s TO ops_%1$s; ALTER TABLE pgjcache_entries OWNER TO ops_%1$s"
            .formatted(database.schema()));
    List<String> whole = Catalog.of(database);
    database.execute("DROP FUNCTION pgjcache_entries_revive");

    node().close();

    assertThat(Catalog.of(database)).isEqualTo(whole);
  }

  @Test
  void policyThatAnOperatorNarrowedIsSoundUnderAnySessionSettings() {
    setUp(Set.of(Setup.Option.ISOLATE_USERS));
    database.execute(
        "ALTER POLICY own_rows ON pgjcache_entries WITH CHECK (owner = current_user AND namespace <> 'closed')");
    database.execute("ALTER ROLE " + role + " SET quote_all_identifiers = on");

    assertThat(failures()).isEmpty();
    assertThat(cache("user=" + role, "password=p").putIfAbsent("k", "v")).isTrue();
  }

  @Test
  void wipeReplacesATableThatHasLostAColumnAndIsACrashToRunningNodes() {
    PgCache<String, String> reader = cache("lease=500ms");
    reader.put("k", "old");
    makeNear(reader, "k");
    database.execute("ALTER TABLE pgjcache_entries DROP holders");
    assertThatThrownBy(this::node).hasMessageContaining("--force");

    database.execute(
        admin(database)
            .setupScript(new Setup(Optional.empty(), Set.of(Setup.Option.WIPE), List.of())));
    cache("lease=500ms").put("k", "new");

    assertThat(reader.get("k")).isEqualTo("new");
  }

  @Test
  void noLeaseIsTakenWhileItCannotBeRecorded() {
    node().close();
    database.execute("DELETE FROM pgjcache_entries_meta");

    assertThatThrownBy(() -> database.execute("SELECT pgjcache_entries_declare_lease(1000)"))
        .hasMessageContaining("pgjcache setup");
  }

  @Test
  void copiesOfRowsDeletedWhileATriggerWasMissingGoWithTheRepair() {
    PgCache<String, String> cache = cache();
    cache.put("k", "v");
    makeNear(cache, "k");
    database.execute(
        "DROP TRIGGER flush_on_delete ON pgjcache_entries; DELETE FROM pgjcache_entries");

    node();

    eventually(() -> assertThat(cache.get("k")).isNull());
  }

  @Test
  void applicationsTablesAndFunctionsOfOurNamesAreLeftAlone() {
    database.execute(
        "CREATE TABLE shop_nodes (node bigint); INSERT INTO shop_nodes VALUES (1); CREATE FUNCTION store_revive() RETURNS boolean LANGUAGE sql AS 'SELECT false'");
    List<String> before = Catalog.of(database);

    assertThatThrownBy(() -> node("table=shop"))
        .hasMessageContainingAll("shop_nodes", "is not pgjcache's");
    assertThatThrownBy(() -> node("table=store"))
        .hasMessageContainingAll("store_revive", "is not pgjcache's");
    String printed =
        new Admin(
                URI.create("test"),
                Map.of("pgjcache.schema", database.schema(), "pgjcache.table", "shop"))
            .upgradeScript();
    assertThatThrownBy(() -> database.execute(printed)).hasMessageContaining("is not pgjcache's");

    assertThat(Catalog.of(database)).isEqualTo(before);
    assertThat(database.number("SELECT count(*) FROM shop_nodes")).isOne();
  }

  private void handToAnOwner() {
    database.execute(
        """
        CREATE ROLE owner_%1$s LOGIN PASSWORD 'p';
        GRANT ALL ON SCHEMA %2$s TO owner_%1$s;
        DO $$ DECLARE object text; BEGIN
          FOR object IN SELECT 'TABLE ' || tablename FROM pg_tables WHERE schemaname = current_schema
            UNION SELECT 'FUNCTION ' || proname FROM pg_proc WHERE pronamespace = current_schema::regnamespace
          LOOP EXECUTE 'ALTER ' || object || ' OWNER TO owner_%1$s'; END LOOP;
        END $$"""
            .formatted(role, database.schema()));
  }

  private void setUp(Set<Setup.Option> options) {
    database.execute("CREATE ROLE " + role + " LOGIN PASSWORD 'p'");
    try (Installation installation = admin(database).installation()) {
      installation.setUp(new Setup(Optional.empty(), options, List.of(role)));
    }
  }

  private List<String> failures() {
    try (Installation installation = admin(database).installation()) {
      return installation.examine().stream()
          .filter(finding -> finding.verdict() == Doctor.Verdict.FAILURE)
          .map(Doctor.Finding::detail)
          .toList();
    }
  }
}
