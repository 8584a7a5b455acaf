package org.pgjcache.spring.startup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Objects;
import java.util.Properties;
import java.util.function.Supplier;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.pgjcache.PgCacheManager;
import org.pgjcache.internal.framework.FrameworkSettings;
import org.pgjcache.spring.app.TestApplication.Prices;
import org.pgjcache.spring.internal.jpa.SecondLevelCache;
import org.pgjcache.testkit.TestDatabase;
import org.springframework.boot.context.annotation.ImportCandidates;
import org.springframework.cache.CacheManager;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.util.ClassUtils;

@Tag("system")
class OtherDatabasesTest {
  private static final String NAMED_FACTORY =
      "spring.jpa.properties.hibernate.cache.region.factory_class=pgjcache";

  @AutoClose final TestDatabase database = new TestDatabase();

  @Test
  void embeddedDatabaseGetsBootsCacheNoSecondLevelAndOneLogLine() {
    var customized = new ArrayList<CacheManager>();
    var application =
        new Application(database)
            .withJpa()
            .set("spring.datasource.url=", "spring.cache.cache-names=listed", NAMED_FACTORY)
            .callback("cache", "CacheManagerCustomizer", CacheManager.class, customized::add);
    var context = application.start();

    assertThat(customized).singleElement().isInstanceOf(ConcurrentMapCacheManager.class);
    assertThat(context.getBean(CacheManager.class).getCacheNames()).containsExactly("listed");
    assertThat(Application.twice(context)).containsExactly("a1", "a1");
    assertThat(context.getBean(Prices.class).standard("s"))
        .isEqualTo(context.getBean(Prices.class).standard("s"));
    assertThat(Application.hasSecondLevel(context)).isFalse();
    assertThat(context.getBeansOfType(PgCacheManager.class)).isEmpty();
    assertThat(application.log()).filteredOn(line -> line.contains("pgjcache")).hasSize(1);
  }

  @Test
  void databaseThatATestPutsInPlaceOfTheConfiguredOneCounts() {
    var context =
        new Application(database)
            .set("spring.test.database.replace=ANY")
            .with(
                ClassUtils.resolveClassName(
                    Application.isBoot3()
                        ? "org.springframework.boot.test.autoconfigure.jdbc.TestDatabaseAutoConfiguration"
                        : "org.springframework.boot.jdbc.test.autoconfigure.TestDatabaseAutoConfiguration",
                    null))
            .start();
    assertThat(context.getBean(CacheManager.class)).isInstanceOf(ConcurrentMapCacheManager.class);
    assertThat(database.column("SELECT to_regclass('pgjcache_entries')")).containsOnlyNulls();
  }

  @Test
  void jpaTestSliceHasNoSecondLevelOnAnEmbeddedDatabase() {
    Class<?> slice =
        ClassUtils.resolveClassName(
            Application.isBoot3()
                ? "org.springframework.boot.test.autoconfigure.orm.jpa.AutoConfigureDataJpa"
                : "org.springframework.boot.data.jpa.test.autoconfigure.AutoConfigureDataJpa",
            null);
    String ours = SecondLevelCache.class.getName();
    assertThat(ImportCandidates.load(slice, null)).contains(ours);

    var context =
        new Application(database)
            .withJpa()
            .set("spring.datasource.url=", "spring.boot.enableautoconfiguration=false")
            .with(
                Application.bootType("jdbc", "DataSourceAutoConfiguration"),
                Application.bootType(
                    Application.isBoot3() ? "orm.jpa" : "hibernate",
                    "HibernateJpaAutoConfiguration"),
                SecondLevelCache.class)
            .start();
    assertThat(context.getBeanNamesForType(CacheManager.class)).isEmpty();
    assertThat(Application.hasSecondLevel(context)).isFalse();
  }

  @Test
  void urlOfTheCacheCountsBesideAnEmbeddedDatabase() {
    var context =
        new Application(database)
            .withJpa()
            .set("spring.datasource.url=", "pgjcache.url=" + database.url())
            .start();
    assertThat(Application.twice(context)).containsExactly("a1", "a1");
    assertThat(database.column("SELECT key FROM pgjcache_entries")).contains("a");
    assertThat(Application.hasSecondLevel(context)).isFalse();
  }

  @Test
  void withNoDataSourceItStepsAsideOnlyIfNoOtherDatabaseIsNamed() {
    assumeFalse(FrameworkSettings.environmentNamesDatabase());
    assertThat(new Application(database).withoutDataSource().start().getBean(CacheManager.class))
        .isInstanceOf(ConcurrentMapCacheManager.class);
    assertThatThrownBy(
            new Application(database).withoutDataSource().set("spring.r2dbc.url=r2dbc:mysql:shop")
                ::start)
        .hasStackTraceContaining("Set pgjcache.url");
  }

  @Test
  void anotherDatabaseIsAnErrorThatNamesTheSettingsToChange() {
    Supplier<Application> onServer =
        () -> new Application(database).bean(DataSource.class, same -> serverOfAnotherKind());
    assertThatThrownBy(onServer.get()::start)
        .hasStackTraceContaining("not PostgreSQL. Set pgjcache.url")
        .hasStackTraceContaining("spring.cache.type");
    assertThatThrownBy(
            onServer.get().withJpa().set("spring.cache.type=simple", NAMED_FACTORY)::start)
        .hasStackTraceContaining("change hibernate.cache.region.factory_class");

    var context = onServer.get().withJpa().set("pgjcache.url=" + database.url()).start();
    assertThat(Application.twice(context)).containsExactly("a1", "a1");
    assertThat(Application.hasSecondLevel(context)).isFalse();
  }

  @Test
  void mistypedUrlIsAnErrorThatKeepsThePasswordToItself() {
    Throwable thrown =
        catchThrowable(
            new Application(database)
                    .withJpa()
                    .set(
                        "spring.cache.type=none",
                        "spring.jpa.hibernate.ddl-auto=none",
                        "spring.datasource.url=" + database.url() + "?password=hunter2")
                ::start);
    assertThat(thrown).hasStackTraceContaining("runs on into another parameter");
    assertThat(Stream.iterate(thrown, Objects::nonNull, Throwable::getCause))
        .noneMatch(cause -> cause.toString().contains("hunter2"));
  }

  @ParameterizedTest
  @CsvSource({
    "jdbc:h2:mem:shop, true",
    "jdbc:h2:./shop, true",
    "jdbc:p6spy:h2:mem:shop, true",
    "jdbc:hsqldb:mem:shop, true",
    "jdbc:derby:memory:shop, true",
    "jdbc:sqlite:shop.db, true",
    "jdbc:h2:tcp://localhost/mem:shop, false",
    "jdbc:hsqldb:hsql://localhost/shop, false",
    "jdbc:derby://localhost/shop, false",
    "jdbc:mysql://h2:3306/shop, false",
    "jdbc:postgresql://h2:5432/shop, false"
  })
  void onlyDatabasesInThisProcessAreEmbedded(String url, boolean embedded) {
    assertThat(FrameworkSettings.isEmbedded(url)).isEqualTo(embedded);
  }

  /** H2 as a server that nodes could share, which makes it no embedded database. */
  private DataSource serverOfAnotherKind() {
    return new DriverManagerDataSource("jdbc:h2:tcp://localhost/mem:shop") {
      @Override
      protected Connection getConnectionFromDriverManager(String url, Properties login)
          throws SQLException {
        Connection real = DriverManager.getConnection("jdbc:h2:mem:");
        return answering(
            Connection.class,
            real,
            "getMetaData",
            answering(java.sql.DatabaseMetaData.class, real.getMetaData(), "getURL", url));
      }
    };
  }

  private static <T> T answering(Class<T> type, T target, String getter, Object answer) {
    return type.cast(
        Proxy.newProxyInstance(
            OtherDatabasesTest.class.getClassLoader(),
            new Class<?>[] {type},
            (proxy, method, arguments) ->
                method.getName().equals(getter) ? answer : method.invoke(target, arguments)));
  }
}
