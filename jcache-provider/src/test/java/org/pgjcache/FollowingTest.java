package org.pgjcache;

import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgjcache.testkit.Waiting.eventually;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.internal.admin.Doctor;
import org.pgjcache.internal.admin.Installation;
import org.pgjcache.internal.framework.FrameworkCache;
import org.pgjcache.testkit.Jvm;

/** What a change to a followed table does to a cache. */
class FollowingTest extends DatabaseTest {
  private static final String BY_ID = "cache.c.follows=price(id)";

  @BeforeEach
  void createTables() {
    database.execute(
        """
        CREATE TABLE price (id bigint PRIMARY KEY, cents integer); INSERT INTO price SELECT i, i FROM generate_series(1, 3000) AS i;
        CREATE TABLE discount (percent integer)""");
  }

  @Test
  void changeEvictsItsOldAndNewKeyOnEveryJvmAndNoOther() throws Exception {
    PgCache<Object, String> cache = cache(BY_ID);
    Jvm other = otherJvm(BY_ID);
    other.ask("ready");
    Stream.of(1L, 1, "1", 9000L, 2L).forEach(key -> cache.put(key, "old"));
    other.ask("near 1");

    database.execute("UPDATE price SET id = 9000 WHERE id = 1");

    eventually(() -> assertThat(other.ask("get 1")).isEqualTo("null"));
    assertThat(cache.getAll(Set.of(1L, 1, "1", 9000L, 2L))).containsOnlyKeys(2L);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "DELETE FROM price WHERE id = 1",
        "INSERT INTO price VALUES (1, 0) ON CONFLICT (id) DO UPDATE SET cents = 5",
        "BEGIN ISOLATION LEVEL SERIALIZABLE; UPDATE price SET cents = 0 WHERE id IN (1, 3); COMMIT",
        "SET session_replication_role = replica; UPDATE price SET cents = 0 WHERE id = 1",
        "UPDATE price SET cents = 0 WHERE id <= 1001 AND id <> 2",
        "BEGIN; SAVEPOINT s; UPDATE price SET cents = 0; ROLLBACK TO s; UPDATE price SET cents = 0 WHERE id = 1; COMMIT",
        "BEGIN; UPDATE price SET cents = 0 WHERE id = 2; ROLLBACK; UPDATE price SET cents = 0 WHERE id = 1"
      })
  void changeIsGoneAfterAwaitPropagation(String change) {
    PgCache<Object, String> cache = filled(BY_ID);
    PgCache<Object, String> other = cache(BY_ID);
    makeNear(other, 1L);

    database.execute(change);
    cache.awaitPropagation();

    assertThat(other.getAll(Set.of(1L, 2L))).containsOnlyKeys(2L);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "INSERT INTO discount VALUES (10)",
        "TRUNCATE price",
        "UPDATE price SET cents = 0 WHERE id > 2",
        "ALTER TABLE price ALTER cents TYPE bigint USING cents * 2",
        "ALTER TABLE price DISABLE TRIGGER ALL; UPDATE price SET cents = 0; ALTER TABLE price ENABLE TRIGGER ALL",
        "DROP TABLE price; CREATE TABLE price (id integer PRIMARY KEY, cents integer)",
        "ALTER TABLE price RENAME TO retired; CREATE TABLE price (LIKE retired)",
        "BEGIN; UPDATE price SET cents = 0 WHERE id = 1; DELETE FROM pgjcache_entries_changes; COMMIT",
        "DROP TABLE pgjcache_entries_changes; UPDATE price SET cents = 0 WHERE id = 1"
      })
  void whatCannotBeMappedEmptiesTheCacheWhichThenFollowsOn(String change) {
    PgCache<Object, String> cache = filled(BY_ID + ", discount");

    database.execute(change);
    cache.awaitPropagation();

    assertThat(cache.getAll(Set.of(1L, 2L))).isEmpty();
    eventually(
        () -> {
          cache.putAll(Map.of(5000L, "old", 2L, "old"));
          database.execute("DELETE FROM price WHERE id = 5000; INSERT INTO price VALUES (5000, 1)");
          cache.awaitPropagation();
          assertThat(cache.getAll(Set.of(5000L, 2L))).containsOnlyKeys(2L);
        });
  }

  @Test
  void partitionsAreFollowedAsTheyComeAndGo() {
    database.execute(
        """
        DROP TABLE price; CREATE TABLE price (id bigint, cents integer) PARTITION BY RANGE (id);
        CREATE TABLE low PARTITION OF price FOR VALUES FROM (0) TO (100); INSERT INTO price VALUES (1, 1), (2, 2)""");
    PgCache<Object, String> cache = cache(BY_ID);
    database.execute("CREATE TABLE high PARTITION OF price FOR VALUES FROM (100) TO (200)");
    cache.awaitPropagation();
    cache.putAll(Map.of(1L, "old", 2L, "old", 101L, "old", 102L, "old"));

    database.execute("UPDATE price SET id = 101 WHERE id = 1; INSERT INTO high VALUES (102, 0)");
    cache.awaitPropagation();
    assertThat(cache.getAll(Set.of(1L, 2L, 101L, 102L))).containsOnlyKeys(2L);

    for (String change : List.of("TRUNCATE high", "ALTER TABLE price DETACH PARTITION low")) {
      cache.put(2L, "old");
      database.execute(change);
      cache.awaitPropagation();
      assertThat(cache.get(2L)).as(change).isNull();
    }
  }

  @Test
  void namesAreQuotedAndAWritersSettingsChangeNoKey() {
    var id = UUID.randomUUID();
    database.execute(
        """
        CREATE TABLE "Odd'; %s $$ ${x} ""name" ("The Id" uuid, code char(5), day date)""");
    PgCache<Object, String> cache =
        cache("cache.c.follows=\"Odd'; %s $$ ${x} \"\"name\"(\"The Id\", CODE, day)");
    Stream.of(id, "ab", "2020-01-02", "kept").forEach(key -> cache.put(key, "old"));

    database.execute(
        """
        CREATE FUNCTION concat(uuid) RETURNS text LANGUAGE sql AS 'SELECT 1 / 0';
        DO $do$ BEGIN
          PERFORM set_config('DateStyle', 'German', true);
          INSERT INTO "Odd'; %%s $$ ${x} ""name" VALUES ('%s', 'ab', '2020-01-02');
          PERFORM set_config('DateStyle', 'ISO', true);
        END $do$"""
            .formatted(id));
    cache.awaitPropagation();

    assertThat(cache.getAll(Set.of(id, "ab", "2020-01-02", "kept"))).containsOnlyKeys("kept");
  }

  @Test
  void changesMadeWhileNoNodeRanAreEvictedBeforeTheFirstRead() {
    filled(BY_ID).getCacheManager().close();
    database.execute("UPDATE price SET cents = 0 WHERE id = 1");

    assertThat(cache(BY_ID).getAll(Set.of(1L, 2L))).containsOnlyKeys(2L);
  }

  @Test
  void idleNodeStopsPollingAndCatchesUpAtItsNextRead() {
    PgCache<Object, String> cache =
        filled(
            BY_ID, "idle-timeout=250ms", "near-cache=off", "application-name=" + database.schema());
    eventually(
        () ->
            assertThat(
                    database.number(
                        "SELECT count(*) FROM pg_stat_activity WHERE application_name = current_schema"))
                .isZero());
    database.execute("UPDATE price SET cents = 0 WHERE id = 1");

    assertThat(cache.get(1L)).isNull();
    eventually(() -> assertThat(cache.get(2L)).isEqualTo("old"));
  }

  @Test
  void loadThatOverlapsAChangeIsNotKept() {
    PgCache<Object, Object> cache = cache(BY_ID);
    FrameworkCache offers = FrameworkCache.of(cache);
    long began = System.nanoTime();

    cache.getOrLoad(
        1L,
        key -> {
          database.execute("UPDATE price SET cents = 0 WHERE id <= 2");
          cache.awaitPropagation();
          return "old";
        });
    offers.fill(
        List.of(offers.entry(offers.entry(2L), "old"), offers.entry(offers.entry(3L), "right")),
        began);

    assertThat(cache.getAll(Set.of(1L, 2L, 3L))).containsOnlyKeys(3L);
  }

  @Test
  void loadThatReadsASlowerCacheOfTheSameTableKeepsNothingOld() throws Exception {
    PgCache<Object, String> slow = filled(BY_ID, "lease=20s");
    PgCache<Object, Object> derived =
        node("follows=price(id)").createCache("derived", new MutableConfiguration<>());
    FrameworkCache offers = FrameworkCache.of(derived);
    try (Connection blocker =
        holding("SELECT FROM pgjcache_entries WHERE namespace = 'c' FOR UPDATE")) {
      database.execute("UPDATE price SET cents = 0 WHERE id = 1");
      derived.awaitPropagation();
      long began = System.nanoTime();
      assertThat(slow.get(1L)).isEqualTo("old");

      offers.fill(List.of(offers.entry(offers.entry(1L), "old")), began);
      assertThat(derived.getOrLoad(1L, key -> requireNonNullElse(slow.get(key), "new")))
          .isEqualTo("new");
      blocker.rollback();
    }
  }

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

  private PgCache<Object, String> filled(String... settings) {
    PgCache<Object, String> cache = cache(settings);
    cache.putAll(Map.of(1L, "old", 2L, "old"));
    assertThat(cache.getAll(Set.of(1L, 2L))).hasSize(2);
    return cache;
  }

  private long logged() {
    return database.number("SELECT count(*) FROM pgjcache_entries_changes WHERE source <> 0");
  }

  /** Returns an open transaction that has run this. */
  private Connection holding(String sql) throws SQLException {
    Connection connection = database.own(database.connect());
    connection.setAutoCommit(false);
    try (Statement statement = connection.createStatement()) {
      statement.execute(sql);
    }
    return connection;
  }
}
