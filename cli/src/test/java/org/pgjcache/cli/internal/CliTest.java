package org.pgjcache.cli.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.testkit.Waiting.eventually;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.PgCache;
import org.pgjcache.PgCacheManager;
import org.pgjcache.testkit.Catalog;
import org.pgjcache.testkit.DatabricksStandIn;
import org.pgjcache.testkit.Jvm;
import org.pgjcache.testkit.PgBouncer;
import org.pgjcache.testkit.Ports;
import org.pgjcache.testkit.PostgresServer;
import org.pgjcache.testkit.Release;
import org.pgjcache.testkit.TestDatabase;

class CliTest {
  @AutoClose static final PostgresServer SERVER = new PostgresServer();

  @AutoClose final TestDatabase database = new TestDatabase(SERVER.url());

  record Run(int code, String out, String err) {
    JsonNode json() throws IOException {
      return new ObjectMapper().readTree(out);
    }
  }

  static final class Tripwire {
    static final AtomicInteger MADE = new AtomicInteger();

    Tripwire() {
      MADE.incrementAndGet();
    }
  }

  @BeforeAll
  static void requirePasswords() throws IOException {
    SERVER.requirePasswords();
  }

  @Test
  void setupIsIdempotentSwitchesLoggingAndRecreatesOnlyWhenForced() {
    assertThat(run("stats"))
        .returns(1, Run::code)
        .extracting(Run::err)
        .asString()
        .contains("pgjcache setup");
    assertThat(run("keys", "c").code()).isOne();
    assertThat(run("setup").out()).contains("is set up");
    cache().put("k", "v");
    assertThat(run("setup").out()).contains("already");
    assertThat(
            List.of(
                persistenceAfter("--logged"),
                persistenceAfter("--json"),
                persistenceAfter("--no-logged")))
        .containsExactly("p", "p", "u");
    assertThat(run("get", "c", "k").out()).isEqualTo("v\n");
    assertThat(run("setup", "--force"))
        .returns(0, Run::code)
        .extracting(Run::out)
        .asString()
        .contains("wiped, with all its entries");
    assertThat(run("get", "c", "k").code()).isEqualTo(3);
  }

  @Test
  void doctorReportsEachMissingPartAndSetupSaysWhatItMended() throws Exception {
    assertThat(run("upgrade"))
        .returns(1, Run::code)
        .extracting(Run::err)
        .asString()
        .contains("pgjcache setup");
    run("setup");
    assertThat(run("upgrade").out()).contains("is up to date");
    database.execute("DROP FUNCTION pgjcache_entries_put; DROP TABLE pgjcache_entries_events");

    assertThat(run("doctor"))
        .returns(1, Run::code)
        .extracting(Run::out)
        .asString()
        .contains(
            "function pgjcache_entries_put is missing", "table pgjcache_entries_events is missing");
    assertThat(run("setup").out())
        .contains("pgjcache_entries_put", "pgjcache_entries_events", "is repaired");
    assertThat(run("doctor").code()).isZero();
  }

  @ParameterizedTest
  @Tag("release")
  @ValueSource(strings = {"--no-logged", "--logged", "--isolate-users"})
  void eachKindOfTheLastReleasesInstallationUpgradesToAFreshOne(String kind) throws Exception {
    String role = "app" + database.schema().substring("test".length());
    database.execute("CREATE ROLE " + role + " LOGIN PASSWORD 'p'");
    TestDatabase fresh = database.own(new TestDatabase(SERVER.url()));
    exactly("setup", kind, "--grant", role, "--url", fresh.url());
    TestDatabase printed = database.own(new TestDatabase(SERVER.url()));
    for (TestDatabase old : List.of(database, printed)) {
      Release.command(List.of("setup", kind, "--grant", role, "--url", old.url()));
    }
    database.execute(
        "SET ROLE "
            + role
            + "; INSERT INTO pgjcache_entries (namespace, key, value, created_at, updated_at) VALUES ('c', 'k', 'kept', now(), now())");
    List<String> rows = Catalog.rowVersions(database);
    assertThat(run("doctor"))
        .returns(1, Run::code)
        .extracting(Run::out)
        .asString()
        .contains("pgjcache upgrade")
        .doesNotContain("is missing");

    assertThat(run("upgrade").out()).contains("is upgraded");
    printed.execute(exactly("upgrade", "--print", "--schema", printed.schema()).out());

    assertThat(Catalog.of(database)).isEqualTo(Catalog.of(fresh)).isEqualTo(Catalog.of(printed));
    assertThat(Catalog.rowVersions(database)).isEqualTo(rows);
    List<String> get =
        List.of("get", "c", "k", "--url", database.url() + "&user=" + role + "&password=p");
    assertThat(exactly(get.toArray(String[]::new)).out()).isEqualTo("kept\n");
    assertThat(Release.command(get)).isEqualTo("kept\n");
  }

  @Test
  void printedDdlSetsUpIsolatedRolesWithoutConnecting() {
    String role = "role \"" + database.schema();
    database.execute("CREATE ROLE \"" + role.replace("\"", "\"\"") + "\" LOGIN PASSWORD 'p'");
    Run printed =
        exactly(
            "setup", "--print", "--schema", database.schema(), "--isolate-users", "--grant", role);
    assertThat(printed.out()).doesNotContain("${");
    database.execute(printed.out());
    try (var manager =
        PgCacheManager.open(database.settings("user=" + role, "password=p", "auto-create=false"))) {
      manager.createCache("c", new MutableConfiguration<>()).put("k", "v");
    }
    assertThat(database.column("SELECT owner FROM pgjcache_entries")).containsExactly(role);
  }

  @Test
  void reportsShowEntriesAndEscapeWhatCouldSteerATerminal() throws Exception {
    PgCache<Object, Object> cache = cache("clean-up=manual");
    cache.putAll(
        Map.of(
            "a\u001b[2J",
            "line\nbreak",
            7L,
            List.of(1, 2),
            List.of("x".repeat(500)),
            "long",
            "object",
            new Tripwire()));
    cache.put("@brief", "v", Duration.ofHours(1));
    cache.put("gone", "v");
    cache.expire("gone", Duration.ZERO);
    int made = Tripwire.MADE.get();

    assertThat(run("keys", "c", "--prefix", "a").out()).isEqualTo("a\\u001b[2J\n");
    assertThat(run("get", "c", "a\u001b[2J").out()).isEqualTo("line\\u000abreak\n");
    assertThat(run("get", "c", "7", "--key-type", "long").out()).isEqualTo("[1, 2]\n");
    assertThat(run("get", "c", "object", "--json").json().get("value").asText())
        .contains("Tripwire");
    for (JsonNode key : run("keys", "c", "--json").json()) {
      assertThat(
              run("get", "c", key.get("key").asText(), "--key-type", key.get("type").asText())
                  .code())
          .isZero();
    }
    assertThat(Tripwire.MADE).hasValue(made);
    assertThat(run("ttl", "c", "object").out()).isEqualTo("eternal\n");
    assertThat(run("ttl", "c", "@brief", "--json").json().get("millis").asLong())
        .isBetween(3_000_000L, 3_600_000L);
    assertThat(run("ttl", "c", "gone").code()).isEqualTo(3);
    JsonNode stats = run("stats", "--json").json();
    assertThat(
            List.of(stats.at("/caches/0/entries").asInt(), stats.at("/caches/0/expired").asInt()))
        .containsExactly(5, 1);
    assertThat(stats.get("tableBytes").asLong()).isPositive();
    assertThat(run("sweep", "--json").out()).isEqualTo("{\"deleted\":1}\n");
  }

  @Test
  void evictAndClearHaveReachedNearCachesWhenTheyReturn() throws Exception {
    PgCache<Object, Object> cache = cache();
    cache.putAll(
        IntStream.range(0, 2500).boxed().collect(Collectors.toMap(i -> "k" + i, i -> "v")));
    eventually(
        () -> {
          cache.getAll(Set.of("k1", "k2"));
          assertThat(cache.metrics().nearHits()).isGreaterThan(2);
        });
    assertThat(run("stats", "--json").json().at("/caches/0/subscribers").asInt()).isOne();
    assertThat(run("evict", "c", "k1", "absent").out()).isEqualTo("Removed 1 of 2.\n");
    assertThat(cache.get("k1")).isNull();
    assertThat(List.of(run("evict", "c", "k1").code(), run("clear", "c").code()))
        .containsExactly(3, 2);
    assertThat(run("clear", "c", "--yes").out()).isEqualTo("Removed 2499.\n");
    assertThat(cache.get("k2")).isNull();
  }

  @Test
  void keysAndClearSayWhenThereIsNoSuchCacheAndStillSucceed() {
    cache().put("k", "v");

    assertThat(run("keys", "typo", "--json"))
        .returns(0, Run::code)
        .returns("[]\n", Run::out)
        .extracting(Run::err)
        .asString()
        .contains("\"typo\": no such cache");
    assertThat(run("clear", "typo", "--yes"))
        .returns(0, Run::code)
        .returns("Removed 0.\n", Run::out)
        .extracting(Run::err)
        .asString()
        .contains("no such cache");
    assertThat(run("keys", "c", "--prefix", "none")).isEqualTo(new Run(0, "", ""));
    assertThat(run("clear", "c", "--yes")).isEqualTo(new Run(0, "Removed 1.\n", ""));
  }

  @Test
  void nodesListsEveryKindOfNodeAndNamesThoseThatHoldUpWriters() throws Exception {
    assertThat(run("nodes").err()).contains("pgjcache setup");
    PgCache<Object, Object> cache = cache();
    cache.put("k", "v");
    eventually(
        () -> {
          cache.get("k");
          assertThat(cache.metrics().nearHits()).isPositive();
        });
    assertThat(run("nodes", "--json").json().at("/nodes/0/subscriptions/0").asText())
        .isEqualTo("c");
    eventually(
        () -> assertThat(run("nodes").out()).contains(" live ", "Nobody is holding up writers."));

    database.execute(
        """
        INSERT INTO pgjcache_entries_nodes VALUES (1, 1, 'frozen', now() + interval '1 min', '1 h', '{}'),
          (2, 1, NULL, now() + interval '1 min', '1 h', '{}'), (3, 1, 'dead', now() - interval '1 min', '1 h', '{}');
        INSERT INTO pgjcache_entries_subscriptions VALUES ('c', 1, 1, true, true, false, false, false),
          ('c', 2, 1, false, false, false, true, true), ('c', 3, 1, true, true, false, true, true);
        INSERT INTO pgjcache_entries_events (node, namespace, kind, key, posted_at) VALUES (2, 'c', 'created', 'k', now()), (3, 'c', 'created', 'k', now());
        INSERT INTO pgjcache_entries_node_status VALUES (1, E'web\\x1b[2J', 4711, '9.9', 2, 1, 1, '{}', '{}', now()),
          (4, 'batch', 12, '9.9', 0, 0, 0, '{}', '{}', now())""");

    assertThat(run("nodes").out())
        .containsPattern("1 +4711 9.9 +live +\\d+.\\ds +1 +75.0% +\\d+s ago +web")
        .containsPattern("2 +- - +deaf ")
        .containsPattern("3 +- - +lapsed +-\\d+.\\ds")
        .containsPattern("4 +12 9.9 +none +- +0 +- +\\d+s ago +batch")
        .contains(
            "writers: web\\u001b[2J, process 4711: it did not acknowledge",
            "writers: node 2: a synchronous listener is")
        .doesNotContain("node 3:", "\u001b");
  }

  @Test
  void nodesNamesATransactionThatWritersWaitForAndTheQuietTime() throws Exception {
    PgCache<Object, Object> cache = cache();
    cache.put("k", "v");
    try (Connection other = database.connect();
        Statement sql = other.createStatement()) {
      sql.execute("SET application_name = report; BEGIN; SELECT FROM pgjcache_entries FOR UPDATE");
      CompletableFuture<Void> put = CompletableFuture.runAsync(() -> cache.put("k", "new"));
      eventually(
          () -> assertThat(run("nodes").out()).contains("application \"report\") holds a lock"));
      sql.execute("COMMIT");
      put.get();
    }
    database.execute("UPDATE pgjcache_entries_epoch SET quiet_until = now() + interval '1 min'");
    assertThat(run("nodes", "--json").json().at("/holdingUpWriters/0").asText())
        .contains("quiet time");
  }

  @Test
  void nodesShowsAnIsolatedRoleOnlyItsOwnAndTheOwnerAll() throws Exception {
    String role = database.schema();
    database.execute("CREATE ROLE " + role + " LOGIN PASSWORD 'p'");
    run("setup", "--isolate-users", "--grant", role);
    database.execute(
        "INSERT INTO pgjcache_entries_node_status SELECT 1, 'host', 1, '1', 0, 0, 0, '{}', '{}', now(), unnest('{other,%s}'::name[])"
            .formatted(role));

    assertThat(run("nodes", "--json").json().findValuesAsText("role"))
        .containsExactlyInAnyOrder("other", role);
    assertThat(
            exactly("nodes", "--json", "--url", database.url() + "&user=" + role + "&password=p")
                .json()
                .findValuesAsText("role"))
        .containsExactly(role);
  }

  @Test
  void setupTakesATablespace() {
    assertThat(exactly("setup", "--print", "--tablespace", "fast").out())
        .contains("SET TABLESPACE \"fast\"");
    assertThat(run("setup", "--tablespace", "fast"))
        .returns(1, Run::code)
        .extracting(Run::err)
        .asString()
        .contains("\"fast\" does not exist");
    assertThat(run("setup", "--tablespace", "pg_default").code()).isZero();
  }

  @Test
  @Tag("system")
  void doctorNamesEachProblemWithItsRemedy() throws Exception {
    assertThat(run("doctor"))
        .returns(1, Run::code)
        .extracting(Run::out)
        .asString()
        .contains("does not exist", "pgjcache setup");
    run("setup");
    assertThat(run("doctor", "--json").json().findValuesAsText("verdict"))
        .hasSize(19)
        .containsOnly("ok");
    run("setup", "--logged");
    assertThat(run("doctor"))
        .returns(0, Run::code)
        .extracting(Run::out)
        .asString()
        .contains("--no-logged");
    String role = database.schema();
    database.execute("CREATE ROLE " + role + " LOGIN PASSWORD 'hunter2'");
    String[] asRole = {
      "doctor",
      "--schema",
      database.schema(),
      "--url",
      database.url() + "&user=" + role + "&password=hunter2"
    };
    assertThat(exactly(asRole))
        .returns(1, Run::code)
        .extracting(Run::out)
        .asString()
        .contains("INSERT on pgjcache_entries", "--grant")
        .doesNotContain("hunter2");
    run("setup", "--grant", role);
    assertThat(exactly(asRole))
        .returns(0, Run::code)
        .extracting(Run::out)
        .asString()
        .doesNotContain("not checked");
    assertThat(exactly("doctor", "--url", PostgresServer.urlAt(Ports.free())))
        .returns(1, Run::code)
        .extracting(Run::out)
        .asString()
        .contains("connection", "remedy");
  }

  @Test
  @Tag("system")
  void doctorSeesThatListenDeliversNothingBehindPgBouncer() throws Exception {
    run("setup");
    assertThat(
            exactly("doctor", "--url", database.own(new PgBouncer(SERVER, database.schema())).url())
                .out())
        .contains("delivers nothing", "pgjcache.listen-url");
  }

  @Test
  void everyCommandHasHelpAndBadUsageRepeatsNoPassword() {
    for (String command :
        List.of(
            "setup", "upgrade", "stats", "nodes", "keys", "get", "ttl", "evict", "clear", "sweep",
            "doctor")) {
      assertThat(exactly(command, "--help"))
          .returns(0, Run::code)
          .extracting(Run::out)
          .asString()
          .contains("--url", "Exit codes");
    }
    assertThat(exactly().code()).isEqualTo(2);
    assertThat(exactly("stats", "-W", "hunter2").err())
        .contains("takes no value")
        .doesNotContain("hunter2");
    assertThat(exactly("stats", "postgresql://me:hunter2@db/app"))
        .returns(2, Run::code)
        .extracting(Run::err)
        .asString()
        .doesNotContain("hunter2");
  }

  @Test
  void passwordComesFromVariablesStandardInputOrLakebase(@TempDir Path directory) throws Exception {
    String role = database.schema();
    database.execute(
        "CREATE ROLE " + role + " SUPERUSER LOGIN PASSWORD '" + DatabricksStandIn.TOKEN + "'");
    var where =
        Map.of(
            "PGHOST",
            "127.0.0.1",
            "PGPORT",
            "" + SERVER.port(),
            "PGDATABASE",
            "postgres",
            "PGUSER",
            role);
    assertThat(process(where, Map.of(), "", "setup")).isOne();
    assertThat(process(where, Map.of("PGPASSWORD", DatabricksStandIn.TOKEN), "", "setup")).isZero();
    assertThat(process(where, Map.of(), DatabricksStandIn.TOKEN + "\n", "stats", "-W")).isZero();
    var databricks = database.own(new DatabricksStandIn());
    assertThat(
            process(
                where,
                Map.of(
                    "DATABRICKS_CONFIG_FILE",
                    databricks.writeProfile(directory).toString(),
                    "DATABRICKS_AUTH_TYPE",
                    "pat"),
                "",
                "stats",
                "--lakebase-instance",
                "orders",
                "--profile",
                DatabricksStandIn.PROFILE))
        .isZero();
  }

  private int process(
      Map<String, String> where, Map<String, String> more, String input, String... arguments)
      throws Exception {
    var builder =
        new ProcessBuilder(
            Stream.concat(
                    Stream.of(
                        Jvm.launcher(),
                        Jvm.QUICK_START,
                        "-cp",
                        System.getProperty("java.class.path"),
                        Main.class.getName()),
                    Stream.of(arguments))
                .toList());
    builder
        .environment()
        .keySet()
        .removeIf(name -> name.matches("PG.*|DATABASE_URL|DATABRICKS_.*|LAKEBASE_.*"));
    builder.environment().putAll(where);
    builder.environment().putAll(more);
    Process process = builder.redirectErrorStream(true).start();
    try (OutputStream in = process.getOutputStream()) {
      in.write(input.getBytes(UTF_8));
    }
    assertThat(new String(process.getInputStream().readAllBytes(), UTF_8))
        .doesNotContain(DatabricksStandIn.TOKEN);
    return process.waitFor();
  }

  @Test
  void followMakesTriggersOrPrintsThemAndUnfollowRemovesThem() {
    database.execute(
        "CREATE TABLE price (id bigint PRIMARY KEY, sku text UNIQUE, cents integer); CREATE VIEW cheap AS TABLE price");
    String triggers = "SELECT count(*) FROM pg_trigger WHERE tgrelid = 'price'::regclass";
    assertThat(run("follow", "price").err()).contains("pgjcache setup");
    run("setup");
    assertThat(run("follow", "price", "cheap").err()).contains("is a view");
    assertThat(run("follow", "price;").err()).contains("such as price(id)");
    assertThat(database.number(triggers)).isZero();

    assertThat(run("follow", "price").out()).contains(".price(id, sku)");
    assertThat(run("follow", "PRICE(cents)").out()).contains(".price(cents, id, sku)");
    assertThat(run("doctor").out()).contains("1 table has its trigger");
    assertThat(run("unfollow", "price").out()).contains("no longer followed");
    assertThat(database.number(triggers)).isZero();

    database.execute(
        exactly("follow", "price(id)", "--schema", database.schema(), "--print").out());
    assertThat(database.number(triggers)).isEqualTo(2);
    database.execute(exactly("unfollow", "price", "--schema", database.schema(), "--print").out());
    assertThat(database.number(triggers)).isZero();
  }

  private String persistenceAfter(String option) {
    assertThat(run("setup", option).code()).isZero();
    return database
        .column("SELECT relpersistence FROM pg_class WHERE oid = 'pgjcache_entries'::regclass")
        .get(0);
  }

  private PgCache<Object, Object> cache(String... settings) {
    return database
        .own(PgCacheManager.open(database.settings(settings)))
        .createCache("c", new MutableConfiguration<>());
  }

  private Run run(String... arguments) {
    return exactly(
        Stream.concat(Stream.of(arguments), Stream.of("--url", database.url()))
            .toArray(String[]::new));
  }

  private static Run exactly(String... arguments) {
    var out = new StringWriter();
    var err = new StringWriter();
    return new Run(
        Main.run(new PrintWriter(out), new PrintWriter(err), arguments),
        out.toString(),
        err.toString());
  }
}
