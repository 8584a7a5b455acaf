package org.pgjcache.spring.startup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.zaxxer.hikari.HikariDataSource;
import jakarta.persistence.EntityManager;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.sql.DriverManager;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import javax.sql.DataSource;
import org.hibernate.context.spi.CurrentTenantIdentifierResolver;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.spring.app.TestApplication.Item;
import org.pgjcache.testkit.PostgresServer;
import org.pgjcache.testkit.TestDatabase;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.jdbc.datasource.LazyConnectionDataSourceProxy;
import org.springframework.jdbc.datasource.lookup.AbstractRoutingDataSource;
import org.springframework.orm.jpa.LocalContainerEntityManagerFactoryBean;
import org.springframework.orm.jpa.vendor.HibernateJpaVendorAdapter;

@Tag("system")
class RoutingTest {
  private static final ThreadLocal<String> TENANT = new ThreadLocal<>();
  private static final String ITEMS =
      "CREATE TABLE item (id bigint PRIMARY KEY, name text); INSERT INTO item VALUES (1, '%s')";

  @AutoClose final TestDatabase north = new TestDatabase();
  @AutoClose final TestDatabase south = new TestDatabase();

  @BeforeEach
  void createTables() {
    north.execute(ITEMS.formatted("north"));
    south.execute(ITEMS.formatted("south"));
  }

  @AfterEach
  void forgetTenant() {
    TENANT.remove();
  }

  @ParameterizedTest
  @ValueSource(strings = {"bare", "lazy", "opaque", "named"})
  void tenantsThatHibernateCannotTellApartHaveNoSecondLevel(String variant) {
    DataSource router = router(new DriverManagerDataSource(north.url()));
    DataSource wrapped =
        switch (variant) {
          case "lazy" -> new LazyConnectionDataSourceProxy(router);
          case "opaque" -> opaque(router);
          default -> router;
        };
    var application = new Application(north).withJpa().bean(DataSource.class, context -> wrapped);
    if (variant.equals("named")) {
      application.set("spring.jpa.properties.hibernate.cache.region.factory_class=pgjcache");
    }
    TENANT.set("south");
    var context = application.start();

    assertEachTenantFindsItsOwn(() -> Application.itemName(context));
    assertThat(Application.hasSecondLevel(context)).isFalse();
    assertThat(application.log()).anyMatch(line -> line.contains("tenant_identifier_resolver"));
    assertThat(Application.twice(context)).containsExactly("a1", "a1");
    assertThat(north.column("SELECT key FROM pgjcache_entries")).contains("a");
    assertThat(south.column("SELECT to_regclass('pgjcache_entries')")).containsOnlyNulls();
  }

  @Test
  void tenantsWithIdentifiersAreCachedApart() {
    var context =
        new Application(north)
            .withJpa()
            .bean(DataSource.class, same -> router(new DriverManagerDataSource(north.url())))
            .set(
                "spring.jpa.properties.hibernate.tenant_identifier_resolver="
                    + Tenants.class.getName())
            .start();
    assertEachTenantFindsItsOwn(() -> Application.itemName(context));

    north.execute("DELETE FROM item");
    south.execute("DELETE FROM item");
    assertEachTenantFindsItsOwn(() -> Application.itemName(context));
  }

  @Test
  void regionFactoryKeepsTenantsApartWithoutTheStarter() {
    var factory = new LocalContainerEntityManagerFactoryBean();
    factory.setDataSource(
        new LazyConnectionDataSourceProxy(router(new DriverManagerDataSource(north.url()))));
    factory.setPackagesToScan(Item.class.getPackageName());
    factory.setJpaVendorAdapter(new HibernateJpaVendorAdapter());
    factory.setJpaPropertyMap(Map.of("hibernate.cache.region.factory_class", "pgjcache"));
    factory.afterPropertiesSet();
    north.own(factory::destroy);

    assertEachTenantFindsItsOwn(
        () -> {
          try (EntityManager entities = factory.getObject().createEntityManager()) {
            return entities.find(Item.class, 1L).name;
          }
        });
  }

  @Test
  void cacheLogsInWithThePasswordOfTheDefaultTarget() throws IOException {
    var server = north.own(new PostgresServer());
    server.requirePasswords();
    var guarded = north.own(new TestDatabase(server.url()));
    guarded.execute(
        "CREATE ROLE shop LOGIN PASSWORD 'open sesame'; GRANT ALL ON SCHEMA %s TO shop"
            .formatted(guarded.schema()));
    var pool = guarded.own(new HikariDataSource());
    pool.setJdbcUrl(guarded.url().replaceAll("(user|password)=[^&]*&", ""));
    pool.setUsername("shop");
    pool.setPassword("open sesame");
    assertThatThrownBy(() -> DriverManager.getConnection(pool.getJdbcUrl(), "shop", "wrong"))
        .hasMessageContaining("password");

    var context =
        new Application(guarded)
            .bean(DataSource.class, same -> new LazyConnectionDataSourceProxy(router(pool)))
            .start();
    assertThat(Application.twice(context)).containsExactly("a1", "a1");
    assertThat(
            guarded.column("SELECT tableowner FROM pg_tables WHERE tablename = 'pgjcache_entries'"))
        .containsExactly("shop");
  }

  @Test
  void routerWithNoDefaultTargetNeedsTheCachesUrl() {
    TENANT.set("south");
    assertThatThrownBy(new Application(north).bean(DataSource.class, same -> router(null))::start)
        .hasStackTraceContaining("no default target; set pgjcache.url");

    TENANT.remove();
    var context =
        new Application(north)
            .withJpa()
            .bean(DataSource.class, same -> router(null))
            .set(
                "pgjcache.url=" + north.url(),
                "spring.jpa.hibernate.ddl-auto=none",
                "spring.sql.init.mode=never",
                "spring.jpa.database-platform=org.hibernate.dialect.PostgreSQLDialect",
                "spring.jpa.properties.hibernate.boot.allow_jdbc_metadata_access=false",
                "spring.jpa.properties.hibernate.tenant_identifier_resolver="
                    + Tenants.class.getName())
            .start();
    assertThat(Application.twice(context)).containsExactly("a1", "a1");
    assertThat(Application.hasSecondLevel(context)).isTrue();
    assertEachTenantFindsItsOwn(() -> Application.itemName(context));
  }

  /** Names the tenant that the router goes by. */
  public static final class Tenants implements CurrentTenantIdentifierResolver<String> {
    @Override
    public String resolveCurrentTenantIdentifier() {
      return Objects.requireNonNullElse(TENANT.get(), "north");
    }

    @Override
    public boolean validateExistingCurrentSessions() {
      return false;
    }
  }

  private static void assertEachTenantFindsItsOwn(Supplier<String> find) {
    for (String tenant : List.of("north", "north", "south", "south", "north", "south")) {
      TENANT.set(tenant);
      assertThat(find.get()).isEqualTo(tenant);
    }
  }

  private DataSource router(@Nullable DataSource fallback) {
    var router =
        new AbstractRoutingDataSource() {
          @Override
          protected Object determineCurrentLookupKey() {
            return TENANT.get();
          }
        };
    router.setTargetDataSources(
        Map.of(
            "north", new DriverManagerDataSource(north.url()),
            "south", new DriverManagerDataSource(south.url())));
    router.setDefaultTargetDataSource(fallback);
    router.afterPropertiesSet();
    return router;
  }

  /** A wrapper with no getter for what it wraps. */
  private static DataSource opaque(DataSource target) {
    return (DataSource)
        Proxy.newProxyInstance(
            RoutingTest.class.getClassLoader(),
            new Class<?>[] {DataSource.class},
            (proxy, method, arguments) -> method.invoke(target, arguments));
  }
}
