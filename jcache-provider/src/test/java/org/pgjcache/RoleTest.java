package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgjcache.testkit.Waiting.eventually;

import java.io.IOException;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.Statement;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import javax.cache.configuration.MutableConfiguration;
import org.assertj.core.util.Throwables;
import org.junit.jupiter.api.Test;
import org.pgjcache.internal.admin.Setup;
import org.pgjcache.internal.node.Node;

/** Real roles with passwords, set up by an administrator. */
class RoleTest extends OwnServerTest {
  private final String alice = role("alice");
  private final String bob = role("bob");

  @Test
  void applicationRunsWithDmlRightsOnly() {
    assertThatThrownBy(() -> cacheOf(alice)).hasMessageContaining("pgjcache setup --grant");
    setUp(Set.of());
    PgCache<String, String> cache = cacheOf(alice);
    Recorder<String, String> recorder = Recorder.synchronous(cache);
    cacheOf(bob).put("k", "shared");
    makeNear(cache, "k");
    assertThat(cache.getAndRemove("k")).isEqualTo("shared");
    assertThat(recorder.events()).hasSize(2);
  }

  @Test
  void isolatedRolesNeitherSeeNorHearNorBlockEachOtherThroughTheApi() {
    setUp(Set.of(Setup.Option.ISOLATE_USERS));
    PgCache<String, String> alices = cacheOf(alice);
    PgCache<String, String> bobs = cacheOf(bob, "lock-timeout=300ms");
    Recorder<String, String> bobHears = Recorder.synchronous(bobs);
    alices.put("k", "alice's");
    assertThat(bobs.get("k")).isNull();
    assertThat(alices.<Boolean>invoke("k", (entry, none) -> bobs.putIfAbsent("k", "bob's")))
        .isTrue();
    bobs.clear();
    makeNear(alices, "k");
    cacheOf(alice).put("k", "newer");
    assertThat(alices.get("k")).isEqualTo("newer");
    assertThat(bobHears.events()).containsExactly("CREATED k null>bob's");
    assertThatThrownBy(this::node).hasMessageContaining("bypasses row-level security");
  }

  @Test
  void isolationHoldsInRawSql() throws Exception {
    setUp(Set.of(Setup.Option.ISOLATE_USERS));
    PgCache<String, String> alices = cacheOf(alice);
    alices.put("k", "alice's");
    makeNear(alices, "k");
    database.execute(
        "INSERT INTO pgjcache_entries_events (node, namespace, kind, key, posted_at, owner) SELECT node, 'c', 'created', 'k', now(), owner FROM pgjcache_entries_nodes");
    database.execute(
        "INSERT INTO pgjcache_entries_node_status SELECT 1, 'host', 1, '1', 0, 0, 0, '{}', '{}', now(), owner FROM pgjcache_entries");
    try (Connection connection =
            DriverManager.getConnection(database.url() + "&user=" + bob + "&password=first");
        Statement sql = connection.createStatement()) {
      for (String table :
          List.of(
              "pgjcache_entries",
              "pgjcache_entries_nodes",
              "pgjcache_entries_subscriptions",
              "pgjcache_entries_holdings",
              "pgjcache_entries_events",
              "pgjcache_entries_node_status")) {
        assertThat(sql.executeQuery("SELECT FROM " + table + " FOR UPDATE").next()).isFalse();
        assertThat(sql.executeUpdate("DELETE FROM " + table)).isZero();
        assertThatThrownBy(() -> sql.execute("TRUNCATE " + table))
            .hasMessageContaining("permission denied");
      }
      assertThat(
              sql.executeUpdate(
                  "UPDATE pgjcache_entries_nodes SET acked = '{9000000000000000000}'"))
          .isZero();
      // A channel's name is all it takes to listen or notify, so it must not be found anywhere.
      assertThat(
              sql.executeQuery(
                      "SELECT FROM pg_stat_activity WHERE pid <> pg_backend_pid() AND query LIKE '%pgjcache%'")
                  .next())
          .isFalse();
      assertThatThrownBy(
              () ->
                  sql.execute(
                      "INSERT INTO pgjcache_entries_subscriptions VALUES ('c', 1, 1, true, true, true, true, true, 0, '"
                          + alice
                          + "')"))
          .hasMessageContaining("row-level security");
      assertThatThrownBy(
              () -> sql.execute("UPDATE pgjcache_entries_epoch SET quiet_until = 'infinity'"))
          .hasMessageContaining("permission denied");
      assertThatThrownBy(
              () ->
                  sql.execute(
                      "CREATE TEMP TABLE own (); CREATE TRIGGER own BEFORE TRUNCATE ON own EXECUTE FUNCTION pgjcache_entries_end_epoch()"))
          .hasMessageContaining("permission denied for function");
    }
    assertThat(alices.getEntry("k").value()).isEqualTo("alice's");
  }

  @Test
  void passwordChangesUnderLoadFailNoOperation() throws Exception {
    setUp(Set.of());
    var current = new AtomicReference<>("first");
    Properties settings =
        database.settings(
            "user=" + alice,
            "pool-size=4",
            "listen-url=jdbc:postgresql://127.0.0.1:"
                + SERVER.port()
                + "/postgres?ApplicationName=feed");
    settings.put(
        "pgjcache.password-supplier",
        (PasswordSupplier)
            () -> {
              synchronized (current) {
                return new PasswordSupplier.Password(
                    current.get(), Instant.now().plusSeconds(3600));
              }
            });
    PgCacheManager manager = database.own(PgCacheManager.open(settings));
    PgCache<String, Long> cache = manager.createCache("c", new MutableConfiguration<>());
    var running = new AtomicBoolean(true);
    var done = new AtomicLong();
    var load =
        async(
            () ->
                inParallel(
                    3,
                    thread -> {
                      while (running.get()) {
                        cache.increment("n", 1);
                        done.incrementAndGet();
                        cache.get("n");
                      }
                      return true;
                    }));
    for (int change = 1; change <= 3; change++) {
      synchronized (current) {
        current.set("password" + change);
        database.execute("ALTER ROLE " + alice + " PASSWORD '" + current.get() + "'");
      }
      // The pool and the feed must both log in again.
      long refreshes = manager.metrics().passwordRefreshes();
      ((Node) manager.metrics()).database().releaseIdleConnections();
      database.execute(
          "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE application_name = 'feed'");
      eventually(() -> assertThat(manager.metrics().passwordRefreshes()).isGreaterThan(refreshes));
      makeNear(cache, "n");
    }
    running.set(false);
    load.get();
    assertThat(cache.get("n")).isEqualTo(done.get());
  }

  @Test
  void passwordIsCachedAndRefreshedAheadOfItsExpiry() {
    setUp(Set.of());
    var fetched = new CopyOnWriteArrayList<Instant>();
    Properties settings = database.settings("user=" + alice, "sweep-interval=50ms");
    settings.put(
        "pgjcache.password-supplier",
        (PasswordSupplier)
            () -> {
              fetched.add(Instant.now());
              return new PasswordSupplier.Password(
                  "first", Instant.now().plusSeconds(fetched.size() == 1 ? 4 : 3600));
            });
    PgCacheManager manager = database.own(PgCacheManager.open(settings));
    eventually(() -> assertThat(manager.metrics().passwordRefreshes()).isEqualTo(2));
    PgCache<Integer, String> cache = manager.createCache("c", new MutableConfiguration<>());
    inParallel(8, i -> cache.putIfAbsent(i, "v"));
    assertThat(fetched).hasSize(2);
    assertThat(fetched.get(1)).isBefore(fetched.get(0).plusSeconds(4));
  }

  @Test
  void wrongPasswordOrFailingSupplierIsAnErrorWithoutTheSecret() {
    Properties settings = database.settings("user=" + alice);
    settings.put(
        "pgjcache.password-supplier",
        (PasswordSupplier)
            () -> {
              throw new IOException("token hunter2 is bad");
            });
    assertThatThrownBy(() -> PgCacheManager.open(settings))
        .hasMessageContaining("pgjcache.password-supplier")
        .satisfies(e -> assertThat(Throwables.getStackTrace(e)).doesNotContain("hunter2"));
    assertThatThrownBy(() -> node("user=" + alice, "password=hunter2"))
        .hasMessageContaining("pgjcache.password")
        .hasMessageNotContaining("hunter2");
  }

  private String role(String name) {
    String role = name + "_" + database.schema();
    database.execute("CREATE ROLE " + role + " LOGIN PASSWORD 'first'");
    return role;
  }

  private void setUp(Set<Setup.Option> options) {
    try (var installation = admin(database).installation()) {
      installation.setUp(new Setup(Optional.empty(), options, List.of(alice, bob)));
    }
  }

  private PgCache<String, String> cacheOf(String role, String... settings) {
    return cache(
        Stream.concat(Stream.of("user=" + role, "password=first"), Stream.of(settings))
            .toArray(String[]::new));
  }
}
