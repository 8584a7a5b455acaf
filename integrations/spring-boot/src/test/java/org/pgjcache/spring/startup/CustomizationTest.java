package org.pgjcache.spring.startup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Properties;
import javax.cache.configuration.Configuration;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.expiry.CreatedExpiryPolicy;
import javax.cache.expiry.Duration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.pgjcache.PgCacheManager;
import org.pgjcache.PgCachingProvider;
import org.pgjcache.spring.app.TestApplication.Prices;
import org.pgjcache.testkit.TestDatabase;
import org.springframework.cache.CacheManager;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.cache.jcache.JCacheCacheManager;

@Tag("system")
class CustomizationTest {
  @AutoClose final TestDatabase database = new TestDatabase();

  @Test
  void bootsCustomizersAndTheDefaultConfigurationApply() throws Exception {
    var context =
        new Application(database)
            .set("spring.cache.cache-names=listed")
            .bean(Configuration.class, same -> expiringAfter(Duration.ONE_HOUR))
            .callback(
                "cache",
                "JCachePropertiesCustomizer",
                Properties.class,
                settings -> settings.setProperty("pgjcache.table", "custom"))
            .callback(
                "cache",
                "JCacheManagerCustomizer",
                javax.cache.CacheManager.class,
                manager -> {
                  manager.getCache("listed").put("from", "the customizer");
                  manager.createCache("prices", expiringAfter(Duration.FIVE_MINUTES));
                })
            .callback(
                "cache",
                "CacheManagerCustomizer",
                JCacheCacheManager.class,
                manager -> manager.setTransactionAware(true))
            .start();
    context.getBean(Prices.class).plain("a");
    context.getBean(Prices.class).synced("a");

    assertThat(context.getBean(JCacheCacheManager.class).isTransactionAware()).isTrue();
    assertThat(lifetimes("custom"))
        .containsExactlyInAnyOrder("listed 01:00:00", "prices 00:05:00", "shop.prices 01:00:00");
  }

  @Test
  void whatWasMeantForOtherCachesOrManagersIsPassedOver() {
    var context =
        new Application(database)
            .bean(
                Configuration.class,
                same -> new MutableConfiguration<Long, Long>().setTypes(Long.class, Long.class))
            .callback(
                "cache",
                "CacheManagerCustomizer",
                CacheManager.class,
                manager -> ((ConcurrentMapCacheManager) manager).setCacheNames(List.of()))
            .start();
    assertThat(Application.twice(context)).containsExactly("a1", "a1");
  }

  @Test
  void typeJCacheMeansUsWithTheSettingsFileThatBootIsGiven(@TempDir Path directory)
      throws IOException {
    Path file = Files.writeString(directory.resolve("cache.conf"), "pgjcache.time-to-live=7m");
    var context =
        new Application(database)
            .set(
                "spring.cache.type=JCACHE",
                "spring.cache.jcache.provider=" + PgCachingProvider.class.getName(),
                "spring.cache.jcache.config=" + file.toUri())
            .start();
    assertThat(Application.twice(context)).containsExactly("a1", "a1");
    assertThat(lifetimes("pgjcache_entries")).containsExactly("prices 00:07:00");

    assertThatThrownBy(
            new Application(database).set("spring.cache.jcache.config=classpath:absent")::start)
        .hasStackTraceContaining("spring.cache.jcache.config names does not exist");
  }

  @ParameterizedTest
  @CsvSource({
    "simple, ConcurrentMapCacheManager, a1",
    "caffeine, CaffeineCacheManager, a1",
    "none, NoOpCacheManager, a2"
  })
  void otherTypesAreBoots(String type, String manager, String second) {
    var context = new Application(database).set("spring.cache.type=" + type).start();
    assertThat(context.getBean(CacheManager.class).getClass().getSimpleName()).isEqualTo(manager);
    assertThat(Application.twice(context)).containsExactly("a1", second);
    assertThat(database.column("SELECT to_regclass('pgjcache_entries')")).containsOnlyNulls();
  }

  @Test
  void anotherJCacheProviderIsLeftToBoot() {
    assertThatThrownBy(
            new Application(database).set("spring.cache.jcache.provider=org.example.Other")::start)
        .hasStackTraceContaining("Failed to load the CachingProvider [org.example.Other]");
  }

  @Test
  void ownCacheManagerGetsThePgCacheManagerIfItAsks() {
    var context =
        new Application(database)
            .set("spring.cache.cache-names=prices")
            .bean(
                JCacheCacheManager.class,
                beans -> new JCacheCacheManager(beans.getBean(PgCacheManager.class)))
            .start();
    assertThat(Application.twice(context)).containsExactly("a1", "a1");
    assertThat(database.column("SELECT key FROM pgjcache_entries WHERE value IS NOT NULL"))
        .containsExactly("a");
    assertThat(context.getBean("pgjcacheHealthIndicator").getClass().getInterfaces()).isNotEmpty();
  }

  @Test
  void ownCacheManagerThatDoesNotAskCausesNoConnection() {
    var context =
        new Application(database)
            .bean(CacheManager.class, same -> new ConcurrentMapCacheManager())
            .start();
    assertThat(Application.twice(context)).containsExactly("a1", "a1");
    assertThat(database.column("SELECT to_regclass('pgjcache_entries')")).containsOnlyNulls();
  }

  @Test
  void ownPgCacheManagerServesSpringsCachesEvenOnAnEmbeddedDatabase() {
    var context =
        new Application(database)
            .set("spring.datasource.url=")
            .bean(PgCacheManager.class, same -> PgCacheManager.open(database.settings()))
            .start();
    assertThat(Application.twice(context)).containsExactly("a1", "a1");
    assertThat(database.column("SELECT key FROM pgjcache_entries WHERE value IS NOT NULL"))
        .containsExactly("a");
  }

  private static MutableConfiguration<Object, Object> expiringAfter(Duration duration) {
    return new MutableConfiguration<>()
        .setExpiryPolicyFactory(CreatedExpiryPolicy.factoryOf(duration));
  }

  private List<String> lifetimes(String table) {
    return database.column(
        "SELECT concat_ws(' ', namespace, expires_at - updated_at) FROM %s WHERE value IS NOT NULL"
            .formatted(table));
  }
}
