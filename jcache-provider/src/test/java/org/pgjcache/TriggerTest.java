package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgjcache.testkit.Waiting.eventually;

import java.sql.Connection;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.internal.admin.Doctor;
import org.pgjcache.internal.admin.Installation;
import org.pgjcache.testkit.Jvm;

/** How the triggers of followed tables come and go, and what the tables' writers notice of them. */
class TriggerTest extends FollowedTablesTest {
  @Test
  void lockedLogBlocksNoWriterAndItsChangeIsEvictedWhenItCommits() throws Exception {
    PgCache<Object, String> cache = filled(BY_ID, "lease=500ms");
    Connection blocker = holding("LOCK TABLE pgjcache_entries_changes, pgjcache_entries_cursors");
    Connection writer = holding("UPDATE price SET cents = 0 WHERE id = 1");
    eventually(() -> assertThat(cache.get(2L)).isNull());
    assertThat(cache.getOrLoad(2L, key -> "loaded")).isEqualTo("loaded");
    assertThatThrownBy(() -> cache.putIfAbsent(2L, "v"))
        .isInstanceOf(CacheUnavailableException.class);

    blocker.rollback();
    cache.awaitPropagation();
    cache.put(1L, "old");
    writer.commit();
    cache.awaitPropagation();

    assertThat(cache.get(1L)).isNull();
  }

  @Test
  void logIsBoundedWhileNoNodeRunsAndTrimmedOnceOneDoes() {
    filled(BY_ID).getCacheManager().close();
    database.execute("UPDATE price SET cents = 0");
    assertThat(logged()).isOne();
    database.execute(
        "DELETE FROM pgjcache_entries_changes WHERE source <> 0; SELECT setval('pgjcache_entries_backlog', 199998)");

    database.execute("UPDATE price SET cents = 1 WHERE id > 2990");
    database.execute("UPDATE price SET cents = 1 WHERE id = 1");

    assertThat(logged()).isEqualTo(2);
    PgCache<Object, String> cache = cache(BY_ID);
    assertThat(cache.get(1L)).isNull();
    eventually(
        () ->
            assertThat(
                    logged() + database.number("SELECT last_value FROM pgjcache_entries_backlog"))
                .isOne());
  }

  @Test
  void cacheThatIsLeftBehindIsEmptiedRatherThanFillTheLog() {
    filled(BY_ID).getCacheManager().close();
    node("follows=discount").createCache("other", new MutableConfiguration<>());
    IntStream.range(0, 25)
        .forEach(i -> database.execute("UPDATE price SET cents = 0 WHERE id BETWEEN 3 AND 1000"));

    eventually(() -> assertThat(logged()).isZero());
    assertThat(cache(BY_ID).count()).isZero();
  }

  @Test
  void writerNeedsNoRightsNoCacheAndOneSubtransaction() {
    filled(BY_ID).getCacheManager().close();
    String role = database.schema();
    database.execute(
        "CREATE ROLE %1$s; GRANT USAGE ON SCHEMA %1$s TO %1$s; GRANT ALL ON price TO %1$s"
            .formatted(role));
    database.own(() -> database.execute("DROP OWNED BY %1$s; DROP ROLE %1$s".formatted(role)));

    database.execute("SET ROLE " + role + "; UPDATE price SET cents = 7 WHERE id <= 200");
    assertThat(logged()).isEqualTo(200);
    assertThat(
            database.number(
                "SELECT count(DISTINCT xmin::text) FROM pgjcache_entries_changes WHERE source <> 0"))
        .isEqualTo(2);

    database.execute(
        "DROP FUNCTION pgjcache_entries_log_change; ALTER TABLE price RENAME id TO number");
    database.execute("SET ROLE " + role + "; UPDATE price SET cents = -7 WHERE number <= 200");
    assertThat(database.number("SELECT count(*) FROM price WHERE cents = -7")).isEqualTo(200);
  }

  @Test
  void nodeThatMayNotMakeTriggersNamesTheCommandAndServesOnlyWhileThereIsOne() {
    node();
    String[] settings = {BY_ID, "auto-create=false"};
    assertThatThrownBy(() -> cache(settings))
        .hasMessageContaining("pgjcache follow '" + database.schema() + ".price(id)'");
    database.execute(admin(database).followScript(List.of("price")));
    PgCache<Object, String> cache = filled(settings);
    Installation installation = database.own(admin(database).installation());

    database.execute("ALTER TABLE price DISABLE TRIGGER ALL");
    eventually(() -> assertThat(cache.get(1L)).isNull());
    assertThat(installation.examine())
        .filteredOn(finding -> finding.verdict() == Doctor.Verdict.FAILURE)
        .singleElement()
        .satisfies(finding -> assertThat(finding.remedy()).contains("pgjcache follow"));

    assertThat(installation.follow(List.of("price")))
        .containsExactly("Following " + database.schema() + ".price(id).");
    eventually(
        () -> {
          cache.put(1L, "new");
          assertThat(cache.get(1L)).isEqualTo("new");
        });
    cache.getCacheManager().close();
    installation.unfollow(List.of("price"));
    assertThat(database.number("SELECT count(*) FROM pg_trigger WHERE tgrelid = 'price'::regclass"))
        .isZero();
    assertThat(installation.examine()).noneMatch(finding -> finding.check().equals("following"));
  }

  @Test
  void whatCannotBeFollowedFailsTheStartWithTheReason() {
    database.execute("CREATE VIEW cheap AS SELECT * FROM price");
    assertThatThrownBy(() -> cache("follows=cheap(id)")).hasMessageContaining("is a view");
    assertThatThrownBy(() -> cache("follows=prices")).hasMessageContaining("does not exist");
    assertThatThrownBy(() -> cache("follows=price(sku)")).hasMessageContaining("no column \"sku\"");
    assertThatThrownBy(() -> cache("follows=price; DROP TABLE price"))
        .hasMessageContaining("such as price(id)");
    assertThatThrownBy(() -> cache(BY_ID).put(List.of(1L), "v"))
        .hasMessageContaining("must be a Long, Integer, UUID or String");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "ALTER SEQUENCE pgjcache_entries_backlog RESTART",
        "ALTER INDEX pgjcache_entries_changes_by_xid SET TABLESPACE pg_default"
      })
  void lockOnAPartOfTheLogFailsNoWriter(String locking) throws Exception {
    filled(BY_ID).getCacheManager().close();
    Connection blocker = holding(locking);

    database.execute(
        "BEGIN; SET LOCAL statement_timeout = '10s'; UPDATE price SET cents = 0 WHERE id <= 500; COMMIT");

    blocker.rollback();
    assertThat(cache(BY_ID).get(1L)).isNull();
  }

  @Test
  void writerThatHasBegunToLogKeepsOthersFromLockingTheLogsIndex() throws Exception {
    filled(BY_ID).getCacheManager().close();
    holding("UPDATE price SET cents = 0 WHERE id <= 2");

    assertThatThrownBy(
            () ->
                database.execute(
                    "SET LOCAL lock_timeout = 100; ALTER INDEX pgjcache_entries_changes_by_xid SET TABLESPACE pg_default"))
        .hasStackTraceContaining("lock timeout");
  }

  @Test
  void lossIsCountedByAWriterWhoseSnapshotIsOlderThanTheTrigger() throws Exception {
    Connection writer = holding("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; SELECT 1");
    filled(BY_ID).getCacheManager().close();
    Connection blocker = holding("LOCK pgjcache_entries_changes");

    try (var statement = writer.createStatement()) {
      statement.execute("UPDATE price SET cents = 0 WHERE id = 1");
    }
    writer.commit();
    blocker.rollback();

    assertThat(cache(BY_ID).get(1L)).isNull();
  }

  @Test
  void statementThatResetsItsSettingsLosesNoRow() {
    PgCache<Object, String> cache = filled(BY_ID);
    cache.put(1200L, "old");

    database.execute(
        """
        CREATE FUNCTION reset_at(id bigint) RETURNS integer LANGUAGE plpgsql AS $$
        BEGIN IF id = 2500 THEN RESET ALL; END IF; RETURN 0; END $$;
        UPDATE price SET cents = reset_at(id)""");
    cache.awaitPropagation();

    assertThat(cache.get(1200L)).isNull();
  }

  @Test
  void lossIsCountedThoughTheFunctionsOwnerHasNoRightOnTheSchema() {
    node();
    String role = database.schema();
    database.execute(
        "CREATE ROLE %1$s; ALTER TABLE pgjcache_entries_changes OWNER TO %1$s".formatted(role));
    database.own(
        () -> database.execute("DROP OWNED BY %1$s CASCADE; DROP ROLE %1$s".formatted(role)));
    PgCache<Object, String> cache = filled(BY_ID);

    database.execute("UPDATE price SET cents = 0 WHERE id = 1");
    cache.awaitPropagation();

    assertThat(logged()).isZero();
    assertThat(cache.get(1L)).isNull();
  }

  @Test
  void openMigrationOfOneTableStopsNoCacheOfAnother() throws Exception {
    PgCache<Object, String> prices = filled(BY_ID, "cache.d.follows=discount");
    var discounts =
        prices.getCacheManager().createCache("d", new MutableConfiguration<Object, String>());
    discounts.put(1L, "old");
    Connection migration = holding(admin(database).unfollowScript(List.of("discount")));

    database.execute("UPDATE price SET cents = 0 WHERE id = 1");
    prices.awaitPropagation();

    assertThat(prices.getAll(Set.of(1L, 2L))).containsOnlyKeys(2L);
    eventually(() -> assertThat(discounts.get(1L)).isNull());
    migration.rollback();
  }

  @Test
  void nodeThatStallsAsItMakesATriggerHoldsUpNoWriter() throws Exception {
    Jvm other = otherJvm(BY_ID);
    other.ask("ready");
    database.execute(
        """
      CREATE FUNCTION linger() RETURNS event_trigger LANGUAGE plpgsql AS $$ BEGIN
        PERFORM pg_sleep(0.5) FROM pg_event_trigger_ddl_commands() WHERE object_identity LIKE 'pgjcache_truncate%% on %1$s.price';
      END $$;
      CREATE EVENT TRIGGER %1$s ON ddl_command_end WHEN TAG IN ('CREATE TRIGGER') EXECUTE FUNCTION linger();
      ALTER TABLE price DISABLE TRIGGER ALL"""
            .formatted(database.schema()));
    eventually(
        () ->
            assertThat(
                    database.number(
                        "SELECT count(*) FROM pg_locks JOIN pg_stat_activity USING (pid) WHERE relation = 'price'::regclass AND wait_event = 'PgSleep'"))
                .isPositive());
    other.pause();

    database.execute(
        "BEGIN; SET LOCAL lock_timeout = '4s'; UPDATE price SET cents = 0 WHERE id = 1; COMMIT");

    other.resume();
    assertThat(database.number("SELECT cents FROM price WHERE id = 1")).isZero();
  }

  @Test
  void doctorNamesAnOutdatedTriggerAndUnfollowFindsOneOnARenamedTable() {
    filled(BY_ID).getCacheManager().close();
    Installation installation = database.own(admin(database).installation());

    database.execute("ALTER TABLE price RENAME id TO number");
    assertThat(installation.examine())
        .filteredOn(finding -> finding.check().equals("following"))
        .singleElement()
        .satisfies(finding -> assertThat(finding.remedy()).contains("pgjcache follow"));

    database.execute("ALTER TABLE price RENAME TO retired");
    installation.unfollow(List.of("retired"));
    assertThat(
            database.number("SELECT count(*) FROM pg_trigger WHERE tgrelid = 'retired'::regclass"))
        .isZero();
  }
}
