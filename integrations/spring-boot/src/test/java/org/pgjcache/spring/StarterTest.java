package org.pgjcache.spring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgjcache.testkit.Waiting.eventually;

import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import jakarta.persistence.EntityManager;
import jakarta.persistence.EntityManagerFactory;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.pgjcache.CacheUnavailableException;
import org.pgjcache.PgCache;
import org.pgjcache.PgCacheManager;
import org.pgjcache.internal.config.Setting;
import org.pgjcache.micrometer.PgCacheMeterBinder;
import org.pgjcache.spring.app.TestApplication;
import org.pgjcache.spring.app.TestApplication.Item;
import org.pgjcache.spring.app.TestApplication.Prices;
import org.pgjcache.testkit.PostgresServer;
import org.pgjcache.testkit.TestDatabase;
import org.springframework.boot.SpringBootVersion;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.jcache.JCacheCacheManager;
import org.springframework.context.ConfigurableApplicationContext;

class StarterTest {
  @AutoClose final TestDatabase database = new TestDatabase();
  @TempDir Path directory;

  @BeforeEach
  void createTable() {
    database.execute(
        "CREATE TABLE item (id bigint PRIMARY KEY, name text); INSERT INTO item VALUES (1, 'old')");
  }

  @Test
  void runsOnTheBootThatTheBuildMeans() {
    assertThat(SpringBootVersion.getVersion())
        .startsWith(System.getProperty("expected.boot", "4."));
  }

  @Test
  void twoContextsShareCachesAndEntitiesWithNoConfiguration() {
    var first = start();
    var second = start();
    assertThat(first.getBean(Prices.class).plain("a")).isEqualTo("a1");
    assertThat(second.getBean(Prices.class).plain("a")).isEqualTo("a1");
    first.getBean(Prices.class).set("a", "set");
    assertThat(second.getBean(Prices.class).plain("a")).isEqualTo("set");

    assertThat(name(first)).isEqualTo("old");
    assertThat(second.getBean(EntityManagerFactory.class).getCache().contains(Item.class, 1L))
        .isTrue();
    try (EntityManager entities = first.getBean(EntityManagerFactory.class).createEntityManager()) {
      entities.getTransaction().begin();
      entities.find(Item.class, 1L).name = "new";
      entities.getTransaction().commit();
    }
    assertThat(name(second)).isEqualTo("new");

    first.close();
    second.getBean(Prices.class).reset();
    assertThat(second.getBean(Prices.class).plain("a")).isEqualTo("a1");
    assertStandardAnnotationsWork(second.getBean(Prices.class));
  }

  @Test
  void yamlSettingsSyncHitsHealthAndMetersWork() throws Exception {
    Path yaml =
        Files.writeString(
            directory.resolve("application.yml"),
            """
        pgjcache:
          timeToLive: 10m
          cache:
            prices:
              near-cache: off
            "[shop.prices]":
              time-to-live: ${minutes:5}m
        """);
    var context = start("spring.config.additional-location=" + yaml.toUri());
    Prices prices = context.getBean(Prices.class);
    var registry = new SimpleMeterRegistry();
    context.getBean(PgCacheMeterBinder.class).bindTo(registry);
    eventually(
        () -> {
          assertThat(prices.synced("a")).isEqualTo("a1");
          assertThat(
                  registry
                      .get("pgjcache.reads")
                      .tags("cache", "shop.prices", "source", "near")
                      .functionCounter()
                      .count())
              .isPositive();
        });
    assertThat(Arrays.asList(prices.synced("none"), prices.synced("none"))).containsOnlyNulls();
    assertThatThrownBy(() -> prices.synced("broken")).isInstanceOf(IOException.class);
    prices.plain("a");
    name(context);
    assertThat(
            database.column(
                "SELECT DISTINCT concat_ws(' ', right(namespace, 11), expires_at - updated_at) FROM pgjcache_entries WHERE value IS NOT NULL"))
        .containsExactlyInAnyOrder(
            "shop.prices 00:05:00", "prices 00:10:00", "cation$Item 00:10:00");
    assertThat(health(context)).isEqualTo("UP {feed=LIVE}");
  }

  @Tag("system")
  @Test
  void cachesAndRegionsShareOneBudget() {
    database.execute(
        "INSERT INTO item SELECT id, repeat('x', 20000) FROM generate_series(2, 101) AS id");
    var context = start("pgjcache.nearCacheTotal=1MB");
    PgCacheManager manager = context.getBean(PgCacheManager.class);
    PgCache<Integer, byte[]> cache = manager.createCache("large", new MutableConfiguration<>());
    IntStream.range(0, 40).forEach(key -> cache.put(key, new byte[20_000]));
    eventually(
        () -> {
          IntStream.range(0, 40).forEach(cache::get);
          assertThat(cache.metrics().nearBytes()).isGreaterThan(800_000);
        });

    eventually(
        () -> {
          try (EntityManager entities =
              context.getBean(EntityManagerFactory.class).createEntityManager()) {
            LongStream.rangeClosed(2, 101).forEach(id -> entities.find(Item.class, id));
          }
          assertThat(cache.metrics().nearBytes()).isLessThan(100_000);
          assertThat(manager.metrics().nearTotalBytes()).isBetween(800_000L, 1L << 20);
        });

    context.getBean(EntityManagerFactory.class).close();
    assertThat(manager.metrics().nearTotalBytes()).isLessThan(100_000);
  }

  @Test
  void underMissCacheableMethodsRunThroughAnOutageAndPutsStillThrow() throws Exception {
    try (var server = new PostgresServer();
        var context =
            start(
                "pgjcache.url=" + server.url(),
                "pgjcache.on-error=miss",
                "pgjcache.connect-timeout=500ms")) {
      Prices prices = context.getBean(Prices.class);
      server.stop();
      assertThat(List.of(prices.plain("a"), prices.plain("a"), prices.synced("a")))
          .containsExactly("a1", "a2", "a3");
      assertThatThrownBy(() -> prices.set("a", "lost"))
          .isInstanceOf(CacheUnavailableException.class);
      assertThat(health(context)).startsWith("DOWN");
    }
  }

  @Test
  void misspeltSettingStopsTheStartAndCacheTypeMakesTheStarterStepBack() {
    assertThatThrownBy(() -> start("pgjcache.near-cahce=off"))
        .hasStackTraceContaining("did you mean pgjcache.near-cache");
    var context =
        start(
            "spring.cache.type=none",
            "spring.jpa.properties.hibernate.cache.use_second_level_cache=false");
    assertThat(
            List.of(
                context.getBean(Prices.class).plain("a"), context.getBean(Prices.class).plain("a")))
        .containsExactly("a1", "a2");
    assertThat(database.column("SELECT to_regclass('pgjcache_entries')")).containsOnlyNulls();
  }

  @Test
  void bootsOwnJCacheConfigurationWorksWithoutTheStarter() throws Exception {
    Path settings = directory.resolve("pgjcache.properties");
    try (OutputStream file = Files.newOutputStream(settings)) {
      database.settings().store(file, null);
    }
    var context =
        database.own(
            builder(
                    "spring.autoconfigure.exclude=" + PgJCacheAutoConfiguration.class.getName(),
                    "spring.cache.jcache.config=" + settings.toUri(),
                    "spring.cache.cache-names=prices,shop.prices,standard")
                .sources(Enabled.class)
                .run());
    assertThat(context.getBean(org.springframework.cache.CacheManager.class))
        .isExactlyInstanceOf(JCacheCacheManager.class);
    Prices prices = context.getBean(Prices.class);
    assertThat(
            List.of(prices.plain("a"), prices.plain("a"), prices.synced("a"), prices.synced("a")))
        .containsExactly("a1", "a1", "a2", "a2");
    assertThat(
            database.number("SELECT count(*) FROM pgjcache_entries WHERE namespace LIKE '%prices'"))
        .isEqualTo(2);
    assertStandardAnnotationsWork(prices);
  }

  @Test
  void ideMetadataListsEverySetting() throws Exception {
    try (InputStream file =
        PgJCacheAutoConfiguration.class.getResourceAsStream(
            "/META-INF/spring-configuration-metadata.json")) {
      String metadata = new String(file.readAllBytes(), UTF_8);
      assertThat(Stream.of(Setting.values()).filter(setting -> setting != Setting.DATA_SOURCE))
          .allMatch(setting -> metadata.contains("\"name\": \"" + setting + "\""));
    }
  }

  @EnableCaching
  static final class Enabled {}

  private SpringApplicationBuilder builder(String... properties) {
    return new SpringApplicationBuilder(TestApplication.class)
        .properties(
            "spring.datasource.url=" + database.url(),
            "spring.main.banner-mode=off",
            "logging.level.root=warn")
        .properties(properties);
  }

  private ConfigurableApplicationContext start(String... properties) {
    return database.own(builder(properties).run());
  }

  private static void assertStandardAnnotationsWork(Prices prices) {
    String first = prices.standard("s");
    assertThat(prices.standard("s")).isEqualTo(first);
    prices.removeStandard("s");
    assertThat(prices.standard("s")).isNotEqualTo(first);
  }

  private static String name(ConfigurableApplicationContext context) {
    try (EntityManager entities =
        context.getBean(EntityManagerFactory.class).createEntityManager()) {
      return entities.find(Item.class, 1L).name;
    }
  }

  /** By reflection, as the indicator's type depends on the version of Boot. */
  private static String health(ConfigurableApplicationContext context)
      throws ReflectiveOperationException {
    Object indicator = context.getBean("pgjcacheHealthIndicator");
    return indicator.getClass().getInterfaces()[0].getMethod("health").invoke(indicator).toString();
  }
}
