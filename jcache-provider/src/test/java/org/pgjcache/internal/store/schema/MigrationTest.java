package org.pgjcache.internal.store.schema;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgjcache.testkit.Waiting.eventually;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.pgjcache.CacheUnavailableException;
import org.pgjcache.PgCache;
import org.pgjcache.PgCacheManager;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.store.connection.Names;
import org.pgjcache.internal.store.schema.Definition.Column;
import org.pgjcache.internal.store.schema.Definition.Routine;
import org.pgjcache.internal.store.schema.Definition.Table;
import org.pgjcache.testkit.Catalog;
import org.pgjcache.testkit.TestDatabase;
import org.postgresql.PGConnection;

/** The mechanism, by way of a later release that adds a column, a table and a function. */
class MigrationTest {
  private static final int LATER = Blueprint.CURRENT.revision() + 1;

  private static final Blueprint NEXT =
      new Blueprint(
          LATER,
          Stream.concat(
                  Blueprint.CURRENT.definitions().stream(),
                  Stream.of(
                      new Column("entries", "colour", LATER, "text DEFAULT 'red'"),
                      new Table(
                          "notes",
                          LATER,
                          "id",
                          "CREATE UNLOGGED TABLE ${notes} (\n  id bigint NOT NULL\n);"),
                      new Routine(
                          "note",
                          LATER,
                          Routine.Use.PRIVILEGED,
                          "CREATE OR REPLACE FUNCTION ${note}() RETURNS integer LANGUAGE sql AS $$ SELECT 1 $$;")))
              .toList());

  @AutoClose final TestDatabase database = new TestDatabase();

  @Test
  void additionsGetTheGrantsAndIsolationOfTheInstallation() {
    String role = "app_" + database.schema();
    database.execute("CREATE ROLE " + role);
    var layout = new Layout(Optional.of(true), Set.of(Layout.Feature.ISOLATED), List.of(role));
    TestDatabase fresh = database.own(new TestDatabase());
    fresh.execute(scripts(NEXT, fresh).creation(layout, Layout.Existing.KEEP));
    database.execute(
        scripts(Blueprint.CURRENT, database).setup(layout, Layout.Existing.KEEP, part -> true));

    upgrade();

    assertThat(Catalog.of(database))
        .contains("pgjcache_entries_notes INSERT " + role.replace(database.schema(), "SCHEMA"));
    assertThat(Catalog.of(database))
        .containsExactlyInAnyOrderElementsOf(
            Catalog.of(fresh).stream()
                .map(line -> line.replace(database.schema(), "SCHEMA"))
                .toList());
  }

  @Test
  void waitsForALongTransactionWithoutAskingForALockAndKeepsEntriesAndSubscriptions()
      throws Exception {
    PgCache<String, String> cache = cache();
    cache.put("k", "v");
    eventually(
        () -> {
          cache.get("k");
          assertThat(cache.metrics().nearHits()).isPositive();
        });
    List<String> rows = Catalog.rowVersions(database);
    List<String> sessions = database.column("SELECT session FROM pgjcache_entries_nodes");

    try (Connection report = longTransaction()) {
      CompletableFuture<Void> upgrade = CompletableFuture.runAsync(() -> upgrade());
      awaitMigrationsPause();
      // A request for the table's lock, granted or not, would make each of these fail.
      try (Connection other = database.connect();
          Statement sql = other.createStatement()) {
        for (var watch = new Deadline(Duration.ofSeconds(1)); !watch.hasPassed(); ) {
          sql.execute("BEGIN; LOCK pgjcache_entries IN ROW EXCLUSIVE MODE NOWAIT; COMMIT");
        }
      }
      assertThat(upgrade).isNotDone();
      report.commit();
      assertThat(upgrade).succeedsWithin(Duration.ofSeconds(30));
    }

    assertThat(database.column("SELECT colour FROM pgjcache_entries")).containsExactly("red");
    assertThat(Catalog.rowVersions(database)).isEqualTo(rows);
    assertThat(database.column("SELECT session FROM pgjcache_entries_nodes")).isEqualTo(sessions);
  }

  @Test
  void stepsBackFromALongTransactionThatBeginsWhileItWaitsForAnother() throws Exception {
    cache();
    try (Connection first = longTransaction()) {
      CompletableFuture<Void> upgrade = CompletableFuture.runAsync(() -> upgrade());
      awaitMigrationsPause();
      try (Connection second = longTransaction();
          Connection other = database.connect();
          Statement sql = other.createStatement()) {
        first.commit();
        sql.execute("SET lock_timeout = '5s'");
        for (var watch = new Deadline(Duration.ofSeconds(1)); !watch.hasPassed(); ) {
          sql.execute("SELECT FROM pgjcache_entries");
        }
        assertThat(upgrade).isNotDone();
        second.commit();
      }
      assertThat(upgrade).succeedsWithin(Duration.ofSeconds(30));
    }
  }

  @Test
  void givesUpInTimeAndSaysWhoIsInTheWay() throws Exception {
    cache();
    database.execute(
        "DROP TABLE pgjcache_entries_events; ALTER TABLE pgjcache_entries DROP CONSTRAINT pgjcache_entries_pkey");
    List<String> before = Catalog.of(database);

    try (Connection report = longTransaction()) {
      assertThatThrownBy(() -> cache("lock-timeout=300ms"))
          .isInstanceOf(CacheUnavailableException.class)
          .hasMessageContainingAll(
              "process " + report.unwrap(PGConnection.class).getBackendPID(),
              "pgjcache.lock-timeout");
      assertThat(Catalog.of(database)).isEqualTo(before);

      PgCache<String, String> patient = cache("lock-timeout=300ms", "on-error=miss");
      assertThat(patient.get("k")).isNull();
      report.commit();
      eventually(() -> assertThat(patient.putIfAbsent("k", "v")).isTrue());
    }
  }

  @Test
  void laterReleasesTablesServeThisOneAndAreNeverTakenBack() {
    cache().put("k", "v");
    upgrade();
    List<String> later = Catalog.of(database);

    assertThat(cache().get("k")).isEqualTo("v");
    database.execute(scripts(Blueprint.CURRENT, database).upgrade());
    database.execute("DELETE FROM pgjcache_entries_meta");
    assertThatThrownBy(this::cache).hasMessageContaining("later release");

    assertThat(Catalog.of(database)).isEqualTo(later);
  }

  private Connection longTransaction() throws SQLException {
    Connection connection = database.connect();
    connection.setAutoCommit(false);
    connection.createStatement().execute("SELECT FROM pgjcache_entries");
    return connection;
  }

  private void upgrade() {
    database.execute(scripts(NEXT, database).upgrade());
  }

  private static Scripts scripts(Blueprint blueprint, TestDatabase schema) {
    return new Scripts(
        blueprint,
        new Names(schema.schema(), "pgjcache_entries"),
        Duration.ofSeconds(60),
        Duration.ofSeconds(2));
  }

  private PgCache<String, String> cache(String... settings) {
    return database
        .own(PgCacheManager.open(database.settings(settings)))
        .createCache("c", new MutableConfiguration<>());
  }

  private void awaitMigrationsPause() {
    String pausing = "SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'";
    eventually(() -> assertThat(database.number(pausing)).isPositive());
  }
}
