package org.pgjcache.spring.startup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.testkit.Waiting.eventually;

import jakarta.persistence.EntityManager;
import jakarta.persistence.EntityManagerFactory;
import java.lang.reflect.Proxy;
import java.util.function.Supplier;
import javax.cache.configuration.MutableConfiguration;
import org.flywaydb.core.Flyway;
import org.flywaydb.core.api.callback.Callback;
import org.flywaydb.core.api.callback.Event;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.pgjcache.PgCacheManager;
import org.pgjcache.spring.app.TestApplication.Prices;
import org.pgjcache.testkit.TestDatabase;
import org.springframework.cache.CacheManager;
import org.springframework.context.ApplicationContext;

@Tag("system")
class MigrationsTest {
  @AutoClose final TestDatabase database = new TestDatabase();
  @AutoClose final TestDatabase cacheSchema = new TestDatabase();

  @Test
  void flywayRunsFirstOnAFreshDatabaseWithoutJpa() {
    var context = flyway().with(EarlyUser.class).start();
    assertThat(database.column("SELECT name FROM item")).containsExactly("migrated");
    assertThat(Application.twice(context)).containsExactly("a1", "a1");
  }

  @Test
  void scriptsRunFirst() {
    new Application(database)
        .with(EarlyUser.class)
        .set(
            "spring.sql.init.mode=always",
            "spring.sql.init.schema-locations=classpath:db/first.sql")
        .start();
    assertThat(database.number("SELECT cache_tables FROM earlier")).isZero();
  }

  @Test
  void callbackThatLooksUpTheCacheManagerMakesNoCycle() {
    var context =
        flyway()
            .with(EarlyUser.class)
            .bean(
                Callback.class,
                beans -> afterMigrate(() -> beans.getBean(CacheManager.class).getCache("seen")))
            .start();
    assertThat(context.getBean(CacheManager.class).getCacheNames()).contains("seen");
  }

  @Test
  void callbackThatIsGivenTheCacheManagerMakesNoCycle() {
    var application =
        flyway()
            .set("pgjcache.schema=" + cacheSchema.schema())
            .bean(
                Callback.class,
                beans -> {
                  CacheManager caches = beans.getBean(CacheManager.class);
                  return afterMigrate(() -> caches.getCache("seen"));
                });
    assertThat(application.start().getBean(CacheManager.class).getCacheNames()).contains("seen");
    assertThat(application.log()).anyMatch(line -> line.contains("with @Lazy"));
  }

  @Test
  void hibernatesCreateEmptiesOnlyThisApplicationsCachesWithDeferredScripts() {
    Supplier<Application> creating =
        () ->
            new Application(database)
                .withJpa()
                .with(EarlyUser.class)
                .set(
                    "spring.jpa.hibernate.ddl-auto=create",
                    "spring.jpa.defer-datasource-initialization=true",
                    "spring.sql.init.mode=always",
                    "spring.sql.init.data-locations=classpath:db/items.sql");
    PgCacheManager other = database.own(PgCacheManager.open(database.settings()));
    var foreign = other.createCache("foreign", new MutableConfiguration<String, String>());
    foreign.put("kept", "yes");

    assertStartsEmptyAgain(creating, "scripted");
    assertThat(foreign.get("kept")).isEqualTo("yes");
  }

  @Test
  void liquibasesDropFirstEmptiesCachesInAnotherSchema() {
    assertStartsEmptyAgain(
        () -> liquibase().set("pgjcache.schema=" + cacheSchema.schema()), "migrated");
  }

  @Test
  void liquibasesDropFirstTakesOurTablesAndTheyComeBack() {
    assertStartsEmptyAgain(this::liquibase, "migrated");
  }

  @Test
  void flywaysCleanAtStartTakesOurTablesAndTheyComeBack() {
    assertStartsEmptyAgain(() -> cleaning(flyway().withJpa()), "migrated");
  }

  @Test
  void flywaysCleanEmptiesCachesThatOnlyALaterRunUses() {
    Supplier<Application> plain = () -> flyway().set("pgjcache.schema=" + cacheSchema.schema());
    try (var first = plain.get().start()) {
      first.getBean(Prices.class).set("a", "old");
      first.getBean(Prices.class).standard("s");
    }
    try (var second = plain.get().start()) {
      assertThat(Application.twice(second)).containsExactly("old", "old");
    }
    cleaning(plain.get()).start().close();

    var last = plain.get().start();
    assertThat(Application.twice(last)).containsExactly("a1", "a1");
    assertThat(last.getBean(Prices.class).standard("s")).isEqualTo("s2");
  }

  @Test
  void flywaysCleanBetweenTestsEmptiesCachesRegionsAndQueries() {
    var context =
        flyway()
            .withJpa()
            .set(
                "pgjcache.schema=" + cacheSchema.schema(),
                "spring.jpa.properties.hibernate.cache.use_query_cache=true")
            .start();
    cacheOldValues(context);
    assertThat(queriedName(context)).isEqualTo("old");

    context.getBean(Flyway.class).clean();
    context.getBean(Flyway.class).migrate();
    assertEmptyAndWorking(context, "migrated");
    assertThat(queriedName(context)).isEqualTo("migrated");
  }

  /** A bean that is created before any of Boot's, and wants the cache manager. */
  record EarlyUser(CacheManager caches) {}

  private void assertStartsEmptyAgain(Supplier<Application> application, String freshName) {
    try (var first = application.get().start()) {
      cacheOldValues(first);
    }
    assertEmptyAndWorking(application.get().start(), freshName);
  }

  private void cacheOldValues(ApplicationContext context) {
    database.execute("UPDATE item SET name = 'old'");
    context.getBean(Prices.class).set("a", "old");
    assertFoundInCache(context, "old");
  }

  private void assertEmptyAndWorking(ApplicationContext context, String freshName) {
    assertThat(Application.twice(context)).containsExactly("a1", "a1");
    assertFoundInCache(context, freshName);
  }

  private static void assertFoundInCache(ApplicationContext context, String name) {
    assertThat(Application.itemName(context)).isEqualTo(name);
    eventually(
        () -> {
          Application.itemName(context);
          assertThat(
                  context
                      .getBean(EntityManagerFactory.class)
                      .getCache()
                      .contains(org.pgjcache.spring.app.TestApplication.Item.class, 1L))
              .isTrue();
        });
  }

  private static String queriedName(ApplicationContext context) {
    try (EntityManager entities =
        context.getBean(EntityManagerFactory.class).createEntityManager()) {
      return entities
          .createQuery("select name from Item", String.class)
          .setHint("org.hibernate.cacheable", true)
          .setHint("org.hibernate.cacheRegion", "names")
          .getSingleResult();
    }
  }

  private Application flyway() {
    return new Application(database)
        .set("spring.flyway.enabled=true", "spring.flyway.clean-disabled=false");
  }

  private Application liquibase() {
    return new Application(database)
        .withJpa()
        .set(
            "spring.liquibase.enabled=true",
            "spring.liquibase.analytics-enabled=false",
            "spring.liquibase.drop-first=true",
            "spring.liquibase.change-log=classpath:db/changelog/items.sql");
  }

  private static Application cleaning(Application application) {
    return application.callback(
        "flyway",
        "FlywayMigrationStrategy",
        Flyway.class,
        flyway -> {
          flyway.clean();
          flyway.migrate();
        });
  }

  /** A proxy, as a class compiled for one version of Flyway cannot be a bean with the other. */
  private static Callback afterMigrate(Runnable work) {
    return (Callback)
        Proxy.newProxyInstance(
            Callback.class.getClassLoader(),
            new Class<?>[] {Callback.class},
            (proxy, method, arguments) ->
                switch (method.getName()) {
                  case "supports" -> arguments[0] == Event.AFTER_MIGRATE;
                  case "canHandleInTransaction" -> true;
                  case "getCallbackName" -> "work";
                  case "handle" -> {
                    work.run();
                    yield null;
                  }
                  default -> method.invoke(work, arguments);
                });
  }
}
