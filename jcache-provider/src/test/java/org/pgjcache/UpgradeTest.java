package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.sql.Connection;
import java.time.Duration;
import java.util.List;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.pgjcache.internal.admin.Installation;
import org.pgjcache.testkit.Catalog;
import org.pgjcache.testkit.TestDatabase;

/** From the tables of release 0.1.0 to this release's. */
class UpgradeTest extends OwnServerTest {
  private final String role = "app_" + database.schema();

  @BeforeEach
  void restoreTheFirstRelease() throws IOException {
    FirstRelease.restore(database);
  }

  @Test
  void tenNodesUpgradeAtOnceToTheSchemaOfAFreshInstallationAndRewriteNoEntry() {
    List<String> rows = Catalog.rowVersions(database);

    assertThat(
            inParallel(
                10, i -> node().createCache("plain", new MutableConfiguration<>()).get("text")))
        .containsOnly("héllo");

    assertThat(Catalog.of(database)).isEqualTo(fresh());
    assertThat(Catalog.rowVersions(database)).isNotEmpty().isEqualTo(rows);
  }

  @Test
  void printedUpgradeDoesTheSameAndMayRunAgain() {
    String script = admin(database).upgradeScript();

    // As a migration tool on Windows may pass it on.
    database.execute(script.replaceAll("--.*", "").replace("\n", "\r\n"));
    assertThat(
            node("auto-create=false")
                .createCache("plain", new MutableConfiguration<>())
                .get("text"))
        .isEqualTo("héllo");

    TestDatabase other = database.own(new TestDatabase(SERVER.url()));
    assertThatThrownBy(() -> other.execute(admin(other).upgradeScript()))
        .hasMessageContaining("no pgjcache table");
    assertThat(Catalog.of(other)).isEmpty();

    List<String> once = Catalog.of(database);
    database.execute(script);
    assertThat(Catalog.of(database)).isEqualTo(once);
  }

  @Test
  void interruptedUpgradeLeavesNoTraceAndTheNextNodeFinishesIt() {
    List<String> before = Catalog.of(database);
    database.execute(
        """
        CREATE FUNCTION public.die() RETURNS event_trigger LANGUAGE plpgsql AS $$ BEGIN
          PERFORM pg_terminate_backend(pg_backend_pid()) FROM pg_event_trigger_ddl_commands() WHERE object_identity LIKE '%_fill(%';
        END $$;
        CREATE EVENT TRIGGER die ON ddl_command_end EXECUTE FUNCTION public.die()""");
    try {
      assertThatThrownBy(this::node).isInstanceOf(CacheUnavailableException.class);
    } finally {
      database.execute("DROP FUNCTION public.die CASCADE");
    }
    assertThat(Catalog.of(database)).isEqualTo(before);

    node();
    assertThat(Catalog.of(database)).isEqualTo(fresh());
  }

  @Test
  void nodeThatMayNotUpgradeNamesTheCommandAndKeepsItsGrantsThroughIt() {
    database.execute(
        "CREATE ROLE %1$s LOGIN PASSWORD 'p'; GRANT USAGE, CREATE ON SCHEMA %2$s TO %1$s; GRANT ALL ON ALL TABLES IN SCHEMA %2$s TO %1$s; GRANT ALL ON ALL FUNCTIONS IN SCHEMA %2$s TO %1$s"
            .formatted(role, database.schema()));
    List<String> before = Catalog.of(database);
    String command = "pgjcache upgrade --schema " + database.schema();

    assertThatThrownBy(() -> node("user=" + role, "password=p"))
        .hasMessageContainingAll("earlier release", "\"postgres\"", command);
    assertThatThrownBy(() -> node("auto-create=false"))
        .hasMessageContainingAll("pgjcache.auto-create", command);
    assertThat(Catalog.of(database)).isEqualTo(before);

    try (Installation installation = admin(database).installation()) {
      assertThat(installation.upgrade().upgradedFrom()).contains(1);
      assertThat(installation.upgrade().any()).isFalse();
    }
    PgCache<String, String> cache = cache("user=" + role, "password=p");
    cache.put("k", "v");
    makeNear(cache, "k");
  }

  @Test
  void transactionThatUsesTheTablesHoldsUpNoStartAndTheNextNodeSuppliesWhatNeededALock()
      throws Exception {
    try (Connection open = database.connect()) {
      open.setAutoCommit(false);
      open.createStatement()
          .execute(
              "UPDATE pgjcache_entries SET updated_at = now(); SELECT FROM pgjcache_entries_meta");

      assertThat(cache("lock-timeout=1s").putIfAbsent("k", "v")).isTrue();
    }
    node();
    assertThat(Catalog.of(database)).isEqualTo(fresh());
  }

  @Test
  void upgradeWaitsForNoReaderOfTheNodesAndNoWriterOfEntries() throws Exception {
    try (Connection open = database.connect()) {
      open.setAutoCommit(false);
      open.createStatement()
          .execute(
              "UPDATE pgjcache_entries SET updated_at = now(); SELECT FROM pgjcache_entries_nodes, pgjcache_entries_subscriptions");

      assertThat(async(() -> database.execute(admin(database).upgradeScript())))
          .succeedsWithin(Duration.ofSeconds(20));
    }
    assertThat(Catalog.of(database)).isEqualTo(fresh());
  }

  @Test
  void triggerThatCannotBeRestoredNowHoldsUpNeitherTheUpgradeNorTheStart() throws Exception {
    database.execute("ALTER TABLE pgjcache_entries DISABLE TRIGGER flush_on_delete");
    try (Connection report = database.connect()) {
      report.setAutoCommit(false);
      report.createStatement().execute("UPDATE pgjcache_entries SET updated_at = now()");

      assertThat(async(() -> node("lock-timeout=10m"))).succeedsWithin(Duration.ofSeconds(30));
    }
    node();
    assertThat(Catalog.of(database)).isEqualTo(fresh());
  }

  @Test
  void applicationsFunctionsOfOurNamesAreNeitherReplacedNorInTheWay() {
    database.execute(
        "CREATE FUNCTION pgjcache_entries_put(k text) RETURNS text LANGUAGE sql AS 'SELECT k'; CREATE FUNCTION pgjcache_entries_cache_revision() RETURNS integer LANGUAGE sql AS 'SELECT 7'");
    assertThatThrownBy(this::node).hasMessageContainingAll("cache_revision", "is not pgjcache's");
    assertThat(database.number("SELECT pgjcache_entries_cache_revision()")).isEqualTo(7);

    database.execute("DROP FUNCTION pgjcache_entries_cache_revision");
    cache().put("k", "v");
    assertThat(database.column("SELECT pgjcache_entries_put('mine')")).containsExactly("mine");
  }

  private List<String> fresh() {
    TestDatabase fresh = database.own(new TestDatabase(SERVER.url()));
    PgCacheManager.open(fresh.settings()).close();
    return Catalog.of(fresh);
  }
}
