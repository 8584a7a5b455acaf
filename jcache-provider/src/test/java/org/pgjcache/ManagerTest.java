package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgjcache.testkit.Waiting.eventually;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import java.lang.management.ManagementFactory;
import java.sql.Connection;
import java.util.List;
import java.util.Properties;
import java.util.Set;
import java.util.stream.Stream;
import javax.cache.Cache;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.configuration.OptionalFeature;
import javax.management.ObjectName;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ManagerTest extends DatabaseTest {
  @Test
  void tenNodesStartAtOnceOnAnEmptyDatabase() {
    assertThat(inParallel(10, i -> this.<String, Long>cache().increment("started", 1)))
        .containsExactlyInAnyOrder(1L, 2L, 3L, 4L, 5L, 6L, 7L, 8L, 9L, 10L);
    assertThat(
            database.column(
                "SELECT relpersistence FROM pg_class WHERE oid = 'pgjcache_entries'::regclass"))
        .containsExactly("u");
  }

  @Test
  void closeKeepsTheEntriesAndDestroyDoesNot() {
    PgCacheManager manager = node();
    try (Cache<String, String> cache = manager.createCache("c", new MutableConfiguration<>())) {
      cache.put("k", "v");
    }
    assertThat(manager.createCache("c", new MutableConfiguration<>()).get("k")).isEqualTo("v");
    manager.destroyCache("c");
    assertThat(rows()).isZero();
  }

  @Test
  void closingLeavesNoThreadConnectionOrBean() throws Exception {
    Set<Thread> before = Thread.getAllStackTraces().keySet();
    PgCacheManager manager = node("application-name=" + database.schema());
    PgCache<String, String> cache =
        manager.createCache(
            "leaky",
            new MutableConfiguration<String, String>()
                .setStatisticsEnabled(true)
                .setManagementEnabled(true));
    new Recorder<String, String>().listenTo(cache, Recorder.Mode.ASYNCHRONOUS);
    cache.getOrLoad("k", key -> "v");
    makeNear(cache, "k");
    var beans = new ObjectName("javax.cache:Cache=leaky,*");
    assertThat(ManagementFactory.getPlatformMBeanServer().queryNames(beans, null)).hasSize(2);
    manager.close();
    assertThat(ManagementFactory.getPlatformMBeanServer().queryNames(beans, null)).isEmpty();
    eventually(
        () -> {
          assertThat(Thread.getAllStackTraces().keySet())
              .filteredOn(thread -> !before.contains(thread))
              .extracting(Thread::getName)
              .noneMatch(name -> name.startsWith("pgjcache"));
          assertThat(
                  database.number(
                      "SELECT count(*) FROM pg_stat_activity WHERE application_name = '"
                          + database.schema()
                          + "'"))
              .isZero();
        });
  }

  @ParameterizedTest
  @ValueSource(strings = {"it's \"quoted\"", "50%_a,b=c:*?", "кэш 缓存😀", "$$;--\\${nodes}{d}"})
  void namesAreText(String name) throws Exception {
    String schema = database.schema() + name;
    database.own(
        () -> database.execute("DROP SCHEMA \"" + schema.replace("\"", "\"\"") + "\" CASCADE"));
    PgCache<String, String> other =
        node("schema=" + schema, "table=" + name).createCache(name, new MutableConfiguration<>());
    PgCacheManager manager = node("schema=" + schema, "table=" + name, "statistics=true");
    PgCache<String, String> cache = manager.createCache(name, new MutableConfiguration<>());
    Recorder<String, String> recorder = Recorder.synchronous(cache);
    other.put(name, "a");
    makeNear(cache, name);
    other.put(name, "b");
    assertThat(cache.get(name)).isEqualTo("b");
    assertThat(recorder.events()).hasSize(2);
    assertThat(manager.createCache(name + "%", new MutableConfiguration<>()).count()).isZero();
  }

  @Test
  void cachesWhoseUsualBeanNamesCollideBothGetOne() throws Exception {
    PgCacheManager manager = node("statistics=true");
    Stream.of("a,b", "a.b")
        .forEach(name -> manager.createCache(name, new MutableConfiguration<>()));
    assertThat(
            ManagementFactory.getPlatformMBeanServer()
                .queryNames(
                    new ObjectName(
                        "javax.cache:CacheManager="
                            + manager.getURI().toString().replace(':', '.')
                            + ",*"),
                    null))
        .hasSize(2);
  }

  @Test
  void badNamesAndStoreByReferenceAreRefused() {
    PgCacheManager manager = node();
    assertThatThrownBy(() -> manager.createCache("x".repeat(256), new MutableConfiguration<>()))
        .hasMessageContaining("pgjcache.max-cache-name-length");
    assertThatThrownBy(() -> manager.createCache("a\0", new MutableConfiguration<>()))
        .hasMessageContaining("\\u0000");
    assertThatThrownBy(
            () -> manager.createCache("c", new MutableConfiguration<>().setStoreByValue(false)))
        .isInstanceOf(UnsupportedOperationException.class);
    assertThat(manager.getCachingProvider().isSupported(OptionalFeature.STORE_BY_REFERENCE))
        .isFalse();
  }

  @Test
  void missingForeignOrNewerTableIsRefusedClearly() {
    assertThatThrownBy(() -> node("auto-create=false"))
        .hasMessageContainingAll("pgjcache.auto-create", "pgjcache setup");
    database.execute("CREATE TABLE orders (id integer)");
    assertThatThrownBy(() -> node("table=orders")).hasMessageContaining("is not pgjcache's");
    node().close();
    database.execute("UPDATE pgjcache_entries_meta SET format = 2");
    assertThatThrownBy(this::node).hasMessageContainingAll("format 2", "reads format 1", "Upgrade");
  }

  @Test
  void tableIsFoundOnTheSearchPathUnlessASchemaIsNamed() {
    var settings = new Properties();
    settings.setProperty("pgjcache.url", database.url());
    database
        .own(PgCacheManager.open(settings))
        .createCache("c", new MutableConfiguration<>())
        .put("k", "v");
    assertThat(rows()).isOne();
  }

  @Test
  void dataSourceInAnyStateIsUsedAsItIsAndNeverClosed() throws Exception {
    var config = new HikariConfig();
    config.setJdbcUrl(database.url());
    config.setAutoCommit(false);
    config.setTransactionIsolation("TRANSACTION_SERIALIZABLE");
    config.setMaximumPoolSize(3);
    HikariDataSource pool = database.own(new HikariDataSource(config));
    try (PgCacheManager manager = PgCacheManager.open(pool)) {
      PgCache<String, Long> cache = manager.createCache("c", new MutableConfiguration<>());
      RemoteNode.times(200, i -> cache.increment("n", 1));
      makeNear(cache, "n");
      manager.runInTransaction(transaction -> transaction.cache(cache).increment("n", 1));
      assertThat(cache.count()).isOne();
      assertThat(this.<String, Long>cache().increment("n", 1)).isEqualTo(202);
      assertThat(cache.get("n")).isEqualTo(202);
    }
    try (Connection first = pool.getConnection();
        Connection second = pool.getConnection();
        Connection third = pool.getConnection()) {
      for (Connection connection : List.of(first, second, third)) {
        assertThat(connection.getTransactionIsolation())
            .isEqualTo(Connection.TRANSACTION_SERIALIZABLE);
        assertThat(
                connection.createStatement().executeQuery("SELECT pg_listening_channels()").next())
            .isFalse();
      }
    }
  }

  @Test
  void processorsThatWaitForALockedRowLeaveADataSourcesConnectionsFree() throws Exception {
    var config = new HikariConfig();
    config.setJdbcUrl(database.url());
    config.setMaximumPoolSize(2);
    config.setConnectionTimeout(3000);
    PgCache<String, String> cache =
        database
            .own(PgCacheManager.open(database.own(new HikariDataSource(config))))
            .createCache(
                "c", new PgCacheConfiguration<String, String>().setNearCache(NearCacheMode.OFF));
    try (Connection holder = database.connect()) {
      holder.setAutoCommit(false);
      cache.withConnection(holder).putAll(entries("k", 2));
      var waiting =
          async(
              () ->
                  inParallel(
                      2, i -> cache.<String>invoke("k" + i, (entry, none) -> entry.getValue())));
      assertStillWaiting(waiting);
      assertThat(cache.putIfAbsent("free", "v")).isTrue();
      holder.commit();
      assertThat(waiting.get()).containsExactly("value 0", "value 1");
    }
  }
}
