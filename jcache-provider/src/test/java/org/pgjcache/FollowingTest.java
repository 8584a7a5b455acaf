package org.pgjcache;

import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgjcache.testkit.Waiting.eventually;

import java.sql.Connection;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.internal.framework.FrameworkCache;
import org.pgjcache.testkit.Jvm;

/** What a change to a followed table does to a cache. */
class FollowingTest extends FollowedTablesTest {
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
        "DROP TABLE pgjcache_entries_changes; UPDATE price SET cents = 0 WHERE id = 1",
"""
CREATE TEMP TABLE dump AS TABLE pgjcache_entries_changes; DELETE FROM pgjcache_entries_changes;
INSERT INTO pgjcache_entries_changes TABLE dump; DROP TABLE dump;
INSERT INTO discount VALUES (1); UPDATE pgjcache_entries_changes SET xid = '999999999' WHERE source <> 0"""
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
    eventually(
        () ->
            assertThat(
                    database.column(
                        "SELECT tgname FROM pg_trigger WHERE tgrelid = 'high'::regclass"))
                .as("the triggers for rows and for TRUNCATE")
                .hasSize(2));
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
  void manyKeysAtOnceLeaveNoTombstonesAndStillDefeatLoads() {
    PgCache<Object, Object> cache = cache(BY_ID);
    cache.putAll(Map.of(1L, "old", 2000L, "kept"));
    FrameworkCache offers = FrameworkCache.of(cache);
    var late = offers.entry(offers.entry(3L), "old");
    long began = System.nanoTime();

    cache.getOrLoad(
        2L,
        key -> {
          database.execute("UPDATE price SET cents = 0 WHERE id <= 900");
          cache.awaitPropagation();
          return "old";
        });
    offers.fill(List.of(late), began);

    assertThat(cache.getAll(Set.of(1L, 2L, 3L, 2000L))).containsOnlyKeys(2000L);
    assertThat(database.number("SELECT count(*) FROM pgjcache_entries")).isLessThan(10);
  }

  @ParameterizedTest
  @ValueSource(strings = {"citext", "text COLLATE blind"})
  void changeEvictsEverySpellingThatFindsTheRow(String type) {
    database.execute(
        """
      CREATE EXTENSION IF NOT EXISTS citext; CREATE COLLATION blind (provider = icu, locale = '@colStrength=primary', deterministic = false);
      CREATE TABLE person (mail %s); INSERT INTO person VALUES ('ann@example.org')"""
            .formatted(type));
    PgCache<Object, String> cache = cache("follows=person(mail)");
    cache.put("Ann@example.org", "old");

    database.execute("DELETE FROM person");
    cache.awaitPropagation();

    assertThat(cache.get("Ann@example.org")).isNull();
  }

  @ParameterizedTest
  @ValueSource(strings = {"kind", "kind[]", "named", "pair"})
  void renamedLabelEmptiesTheCache(String type) {
    database.execute(
        """
        CREATE TYPE kind AS ENUM ('net'); CREATE DOMAIN named AS kind; CREATE TYPE pair AS (kinds named[]);
        ALTER TABLE price ADD kind %s"""
            .formatted(type));
    PgCache<Object, String> cache = filled(BY_ID);

    database.execute("ALTER TYPE kind RENAME VALUE 'net' TO 'gross'");
    cache.awaitPropagation();

    assertThat(cache.get(1L)).isNull();
  }

  @Test
  void keyIsEvictedHoweverItsColumnIsNamedOrPrinted() {
    var id = UUID.randomUUID();
    database.execute("CREATE TABLE odd (begin real, loop float8, by char(40))");
    PgCache<Object, String> cache = cache("follows=odd(begin, loop, by)");
    Set<Object> keys = Set.of(1_000_000, 1_000_000_000_000_000L, id, "kept");
    keys.forEach(key -> cache.put(key, "old"));

    database.execute("INSERT INTO odd VALUES (1e6, 1e15, '" + id + "')");
    cache.awaitPropagation();

    assertThat(cache.getAll(keys)).containsOnlyKeys("kept");
  }

  @Test
  void partitionIsGoneOnceItsDetachingHasBegun() throws Exception {
    database.execute(
        """
      DROP TABLE price; CREATE TABLE price (id bigint) PARTITION BY RANGE (id);
      CREATE TABLE low PARTITION OF price FOR VALUES FROM (0) TO (100); INSERT INTO price VALUES (1)""");
    PgCache<Object, String> cache = filled(BY_ID);
    Connection reader = holding("TABLE price");
    try (Connection connection = database.connect();
        Statement statement = connection.createStatement()) {
      statement.execute("SET lock_timeout = '200ms'");
      assertThatThrownBy(
              () -> statement.execute("ALTER TABLE price DETACH PARTITION low CONCURRENTLY"))
          .hasMessageContaining("lock timeout");
    }

    cache.awaitPropagation();

    assertThat(cache.get(1L)).isNull();
    reader.rollback();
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
}
