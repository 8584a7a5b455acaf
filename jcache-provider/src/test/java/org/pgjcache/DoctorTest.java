package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.testkit.Waiting.eventually;

import java.net.URI;
import java.sql.Connection;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.pgjcache.internal.admin.Admin;
import org.pgjcache.internal.admin.Doctor;
import org.pgjcache.internal.admin.Installation;
import org.pgjcache.testkit.PostgresServer;
import org.pgjcache.testkit.TestDatabase;
import org.postgresql.PGConnection;

/** The doctor's warnings, each by causing the trouble that it warns of. */
class DoctorTest extends OwnServerTest {
  @BeforeEach
  void install() {
    node().close();
  }

  @Test
  @Tag("system")
  void namesWhatHoldsOldSnapshotsAndSeesTransactionIdsAgeAndBurn() throws Exception {
    try (var server =
            new PostgresServer(
                Map.of("autovacuum_freeze_max_age", "100000", "max_prepared_transactions", "1"));
        var own = new TestDatabase(server.url());
        Connection dump = own.connect();
        Statement sql = dump.createStatement()) {
      PgCacheManager.open(own.settings()).close();
      own.execute("BEGIN; SELECT pg_current_xact_id(); PREPARE TRANSACTION 'forgotten'");
      sql.execute("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 'hunter2'");
      assertThat(warnings(admin(own)))
          .noneMatch(warning -> warning.matches("(snapshots|xid age).*"));
      burnTransactionIds(own, 160_000);

      var burning = new AtomicBoolean(true);
      var burner =
          async(
              () -> {
                while (burning.get()) {
                  burnTransactionIds(own, 1000);
                }
              });
      List<String> warnings = warnings(admin(own));
      burning.set(false);
      burner.get();
      own.execute("ROLLBACK PREPARED 'forgotten'");

      assertThat(String.join("\n", warnings))
          .contains(
              "snapshots: server process " + dump.unwrap(PGConnection.class).getBackendPID(),
              "snapshots: prepared transaction 'forgotten'",
              "xid age: ",
              "xid rate: ")
          .doesNotContain("hunter2");
    }
  }

  @Test
  void warnsOfAPublicationOnlyIfItCarriesEntries() {
    database.execute("CREATE PUBLICATION everything FOR ALL TABLES");
    try {
      assertThat(warnings("publications")).isEmpty();
      node("logged=true").close();
      assertThat(warnings("publications")).singleElement().asString().contains("\"everything\"");
    } finally {
      database.execute("DROP PUBLICATION everything");
    }
  }

  @Test
  @Tag("system")
  void warnsOfAPublicationWhoseSubscriberMayHaveStoppedOverTheMetaTable() throws Exception {
    try (var server = new PostgresServer(Map.of("wal_level", "logical"));
        var own = new TestDatabase(server.url())) {
      own.execute("CREATE PUBLICATION everything FOR ALL TABLES");
      own.execute("SELECT pg_create_logical_replication_slot('away', 'pgoutput')");
      PgCacheManager.open(own.settings()).close();

      assertThat(warnings(admin(own)))
          .anyMatch(warning -> warning.contains("subscriber is not connected"));
    }
  }

  @Test
  void seesTheNotificationQueueFillBehindAListenerThatDoesNotRead() throws Exception {
    try (Connection stuck = database.connect();
        Statement sql = stuck.createStatement()) {
      sql.execute("LISTEN stuck");
      sql.execute("BEGIN");
      database.execute(
          "SELECT count(pg_notify('other', rpad(n::text, 7900, 'x'))) FROM generate_series(1, 1500) n");

      assertThat(warnings("queue")).hasSize(1);
    }
  }

  @Test
  void findsBloatInTheSmallTablesToo() {
    database.execute(
        """
        ALTER TABLE pgjcache_entries_nodes SET (autovacuum_enabled = off);
        ALTER TABLE pgjcache_entries_events SET (autovacuum_enabled = off);
        INSERT INTO pgjcache_entries_nodes SELECT n, 1, NULL, now(), '1 s', '{}' FROM generate_series(1, 40000) n;
        INSERT INTO pgjcache_entries_events (node, namespace, kind, key, posted_at) SELECT 1, 'c', 'k', 'k', now() FROM generate_series(1, 100000);
        DELETE FROM pgjcache_entries_nodes;
        DELETE FROM pgjcache_entries_events""");

    eventually(
        () ->
            assertThat(String.join("\n", warnings("bloat")))
                .contains("pgjcache_entries_nodes has", "pgjcache_entries_events has"));
  }

  @Test
  void namesCachesThatOnlyGrowUnlessItsOwnSettingsBoundThem() {
    cache().put("k", "v");
    assertThat(warnings("growth")).singleElement().asString().contains("\"c\" (1)");

    var bounded =
        new Admin(
            URI.create("test"),
            Map.of("pgjcache.url", database.url(), "pgjcache.cache.c.max-size", "1MB"));
    assertThat(warnings(bounded)).noneMatch(warning -> warning.startsWith("growth"));
  }

  @Test
  void pointsToAnInstallationInAnotherSchemaWhetherOrNotThisOneHasAny() {
    TestDatabase other = database.own(new TestDatabase(SERVER.url()));
    assertThat(warnings(admin(other))).singleElement().asString().contains(database.schema());

    PgCacheManager.open(other.settings()).close();
    assertThat(warnings("schemas")).singleElement().asString().contains(other.schema());
  }

  private static void burnTransactionIds(TestDatabase database, int count) {
    database.execute(
        "DO $$ BEGIN FOR n IN 1.."
            + count
            + " LOOP PERFORM pg_current_xact_id(); COMMIT; END LOOP; END $$");
  }

  private List<String> warnings(String check) {
    return warnings(admin(database)).stream()
        .filter(warning -> warning.startsWith(check + ": "))
        .toList();
  }

  private static List<String> warnings(Admin admin) {
    try (Installation installation = admin.installation()) {
      List<Doctor.Finding> findings = installation.examine();
      assertThat(findings).noneMatch(finding -> finding.detail().startsWith("not checked"));
      return findings.stream()
          .filter(finding -> finding.verdict() == Doctor.Verdict.WARNING)
          .map(finding -> finding.check() + ": " + finding.detail())
          .toList();
    }
  }
}
