package org.pgjcache.spring.startup;

import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.core.instrument.MeterRegistry;
import jakarta.persistence.EntityManager;
import jakarta.persistence.EntityManagerFactory;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import javax.cache.annotation.CacheResult;
import javax.sql.DataSource;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.PgCacheManager;
import org.pgjcache.spring.app.TestApplication.Prices;
import org.pgjcache.testkit.TestDatabase;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.CachingConfigurer;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.KeyGenerator;
import org.springframework.cache.interceptor.SimpleCacheErrorHandler;
import org.springframework.context.annotation.Bean;

@Tag("system")
class LifecycleTest {
  @AutoClose final TestDatabase database = new TestDatabase();

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void beanCallsCachedMethodsAsItIsDestroyed(boolean withOwnManager) {
    database.execute(
        "CREATE TABLE item (id bigint PRIMARY KEY, name text); INSERT INTO item VALUES (1, 'tea')");
    var application = new Application(database).withJpa().with(Farewell.class, Names.class);
    var context = (withOwnManager ? application.with(OwnManager.class) : application).start();
    List<String> answers = context.getBean(Farewell.class).answers();
    PgCacheManager manager = context.getBean(PgCacheManager.class);

    context.close();
    assertThat(answers).containsExactly("tea", "a1", "a1", "s2", "s2");
    assertThat(
            database.column(
                "SELECT key FROM pgjcache_entries WHERE value IS NOT NULL AND namespace = 'names'"))
        .hasSize(1);
    assertThat(manager.isClosed()).isTrue();
  }

  @Test
  void beanInjectedIntoAConfigurerKeepsItsCachingAndTheStartWarnsOfNothing() {
    var application =
        new Application(database)
            .with(Configurer.class)
            .set("pgjcache.schema=" + database.schema());
    var context = application.start();
    Configurer configurer = context.getBean(Configurer.class);
    Prices prices = configurer.prices;

    assertThat(
            List.of(
                prices.plain("a"), prices.plain("a"), prices.standard("s"), prices.standard("s")))
        .containsExactly("a1", "a1", "s2", "s2");
    assertThat(database.column("SELECT key FROM pgjcache_entries WHERE value IS NOT NULL"))
        .containsExactlyInAnyOrder("key a", "key s");
    assertThat(application.log()).isEmpty();

    context.getBean(PgCacheManager.class).close();
    prices.removeStandard("s");
    assertThat(configurer.errors).hasSize(1);
  }

  @Test
  void standardMetersCountForListedCachesAndThoseMadeOnDemand() throws IOException {
    var context =
        new Application(database).with(Sums.class).set("spring.cache.cache-names=prices").start();
    MeterRegistry registry = context.getBean(MeterRegistry.class);
    Prices prices = context.getBean(Prices.class);
    for (int i = 0; i < 3; i++) {
      prices.plain("a");
      prices.synced("a");
      context.getBean(Sums.class).of(1, 2);
    }
    String sums = Sums.class.getName() + ".of(int,int)";
    for (String cache : List.of("prices", "shop.prices", sums)) {
      assertThat(count(registry, "cache.gets", cache, "result", "hit")).as(cache).isEqualTo(2);
      assertThat(count(registry, "cache.gets", cache, "result", "miss")).as(cache).isEqualTo(1);
      assertThat(count(registry, "cache.evictions", cache)).isZero();
    }

    Cache later = context.getBean(CacheManager.class).getCache("later");
    later.put("a", "1");
    later.put("b", "2");
    later.evict("a");
    assertThat(count(registry, "cache.puts", "later")).isEqualTo(2);
    assertThat(count(registry, "cache.removals", "later")).isEqualTo(1);
    assertThat(registry.get("cache.gets").meters()).hasSize(8);
  }

  private static double count(MeterRegistry registry, String meter, String cache, String... tags) {
    return registry
        .get(meter)
        .tags("cache", cache, "name", cache, "cache.manager", "cacheManager")
        .tags(tags)
        .meter()
        .measure()
        .iterator()
        .next()
        .getValue();
  }

  static final class OwnManager {
    @Bean
    PgCacheManager manager(DataSource dataSource) {
      return PgCacheManager.open(dataSource);
    }
  }

  static class Sums {
    @CacheResult
    public int of(int first, int second) {
      return first + second;
    }
  }

  static class Names {
    private final EntityManagerFactory factory;

    Names(EntityManagerFactory factory) {
      this.factory = factory;
    }

    @Cacheable("names")
    public String of(long id) {
      try (EntityManager entities = factory.createEntityManager()) {
        return entities.find(org.pgjcache.spring.app.TestApplication.Item.class, id).name;
      }
    }
  }

  static final class Farewell implements DisposableBean {
    private final Names names;
    private final Prices prices;
    private final List<String> answers = new ArrayList<>();

    Farewell(Names names, Prices prices) {
      this.names = names;
      this.prices = prices;
    }

    List<String> answers() {
      return answers;
    }

    @Override
    public void destroy() {
      answers.addAll(
          List.of(
              names.of(1),
              prices.plain("a"),
              prices.plain("a"),
              prices.standard("s"),
              prices.standard("s")));
    }
  }

  static final class Configurer implements CachingConfigurer {
    final Prices prices;
    final List<RuntimeException> errors = new ArrayList<>();

    Configurer(Prices prices) {
      this.prices = prices;
    }

    @Override
    public KeyGenerator keyGenerator() {
      return (target, method, arguments) -> "key " + arguments[0];
    }

    @Override
    public CacheErrorHandler errorHandler() {
      return new SimpleCacheErrorHandler() {
        @Override
        public void handleCacheEvictError(RuntimeException error, Cache cache, Object key) {
          errors.add(error);
        }
      };
    }
  }
}
