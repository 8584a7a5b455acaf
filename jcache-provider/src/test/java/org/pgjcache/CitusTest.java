package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.internal.admin.Installation;
import org.pgjcache.internal.admin.Setup;
import org.pgjcache.testkit.Catalog;
import org.pgjcache.testkit.Release;
import org.pgjcache.testkit.TestDatabase;

/** Runs where {@code PGJCACHE_TEST_URL} leads to a Citus coordinator. */
class CitusTest extends DatabaseTest {
  private final String role = "app" + database.schema().substring("test".length());

  @BeforeEach
  void needsCitus() {
    assumeTrue(database.number("SELECT count(*) FROM pg_extension WHERE extname = 'citus'") == 1);
    database.execute("CREATE ROLE " + role + " LOGIN");
  }

  @Test
  @Tag("release")
  void distributedInstallationOfTheLastReleaseUpgradesToAFreshOne() throws IOException {
    TestDatabase printed = database.own(new TestDatabase());
    for (TestDatabase old : List.of(database, printed)) {
      Release.command(List.of("setup", "--distributed", "--grant", role, "--url", old.url()));
    }
    database.execute(
        "INSERT INTO pgjcache_entries (namespace, key, value, created_at, updated_at) VALUES ('c', 'k', 'kept', now(), now())");

    PgCache<String, String> cache = cache("codec=text");
    printed.execute(admin(printed).upgradeScript());

    TestDatabase fresh = database.own(new TestDatabase());
    distribute(fresh);
    assertThat(Catalog.of(database)).isEqualTo(Catalog.of(fresh)).isEqualTo(Catalog.of(printed));
    assertThat(cache.getAndPut("k", "new")).isEqualTo("kept");
  }

  @Test
  void tableWithEntriesIsDistributedAndStaysSoThroughARepair() {
    cache().putAll(entries("k", 100));
    distribute(database);
    List<String> whole = Catalog.of(database);
    database.execute(
        "DROP FUNCTION pgjcache_entries_put; DROP TABLE pgjcache_entries_events; DROP INDEX pgjcache_entries_expiry");
    try (Installation installation = admin(database).installation()) {
      installation.upgrade();
    }

    PgCache<String, String> cache = cache();
    cache.putAll(entries("more", 10));

    assertThat(Catalog.of(database)).isEqualTo(whole);
    assertThat(cache.count()).isEqualTo(110);
    assertThat(
            database.number(
                "SELECT count(*) FROM pg_dist_shard WHERE logicalrelid = 'pgjcache_entries'::regclass"))
        .isGreaterThan(1);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "create_distributed_table('price', 'id')",
        "create_reference_table('price')",
        "citus_add_local_table_to_metadata('price')"
      })
  void tableThatCitusManagesCannotBeFollowed(String management) {
    database.execute("CREATE TABLE price (id bigint PRIMARY KEY); SELECT " + management);

    assertThatThrownBy(() -> cache("follows=price(id)", "distributed=false"))
        .hasMessageContaining("price")
        .hasMessageContaining("Citus");
  }

  @Test
  void distributedCacheRefusesTagsAndFollowing() {
    distribute(database);
    database.execute("CREATE TABLE price (id bigint PRIMARY KEY)");

    assertThatThrownBy(() -> cache().withTags("tea")).hasMessageContaining("Citus");
    assertThatThrownBy(() -> cache("follows=price(id)")).hasMessageContaining("distribut");
  }

  private void distribute(TestDatabase schema) {
    try (Installation installation = admin(schema).installation()) {
      installation.setUp(
          new Setup(Optional.empty(), Set.of(Setup.Option.DISTRIBUTE), List.of(role)));
    }
  }
}
