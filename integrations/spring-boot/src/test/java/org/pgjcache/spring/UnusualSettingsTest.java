package org.pgjcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgjcache.spring.stock.Stock.NOTHING;
import static org.pgjcache.testkit.Waiting.eventually;

import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import javax.cache.annotation.CacheResult;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.expiry.TouchedExpiryPolicy;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.PgCacheManager;
import org.pgjcache.spring.stock.Node;
import org.pgjcache.spring.stock.Stock;
import org.pgjcache.testkit.FaultyProxy;
import org.pgjcache.testkit.TestDatabase;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.CachingConfigurer;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.jcache.JCacheCacheManager;
import org.springframework.cache.support.CompositeCacheManager;
import org.springframework.context.annotation.Bean;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** Error handlers, managers and settings other than the defaults. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
@Tag("system")
class UnusualSettingsTest {
  private static final List<String> HANDLED = new CopyOnWriteArrayList<>();

  @AutoClose final TestDatabase database = new TestDatabase();

  static class Methods {
    @Transactional
    @Cacheable(cacheNames = "values", key = "#p0", sync = true)
    public String synced(int id, Supplier<String> work) {
      return work.get();
    }

    @Cacheable(cacheNames = "values", key = "#p0")
    public String plain(int id, Supplier<String> work) {
      return work.get();
    }

    @Cacheable(cacheNames = "values", key = "#p0")
    public CompletableFuture<String> future(int id) {
      return CompletableFuture.completedFuture("value");
    }

    @Cacheable(cacheNames = "values", key = "#p0", sync = true)
    public CompletableFuture<String> syncedFuture(int id) {
      return CompletableFuture.completedFuture("value");
    }

    @CachePut(cacheNames = "values", key = "#p0")
    public CompletableFuture<String> putLater(int id) {
      return CompletableFuture.completedFuture("value");
    }

    @CacheResult(cacheName = "values", exceptionCacheName = "failures")
    public String standard(int id) {
      throw new ArithmeticException("the method's own");
    }
  }

  static class Lenient implements CachingConfigurer, CacheErrorHandler {
    @Override
    public CacheErrorHandler errorHandler() {
      return this;
    }

    @Override
    public void handleCacheGetError(RuntimeException e, Cache cache, Object key) {
      HANDLED.add("get");
    }

    @Override
    public void handleCachePutError(RuntimeException e, Cache cache, Object key, Object value) {
      HANDLED.add("put");
    }

    @Override
    public void handleCacheEvictError(RuntimeException e, Cache cache, Object key) {
      HANDLED.add("evict");
    }

    @Override
    public void handleCacheClearError(RuntimeException e, Cache cache) {
      HANDLED.add("clear");
    }
  }

  static class Composite {
    @Bean
    CacheManager cacheManager(PgCacheManager manager) {
      var own = new JCacheCacheManager(manager);
      own.afterPropertiesSet();
      return new CompositeCacheManager(own);
    }
  }

  @BeforeEach
  void createTable() {
    HANDLED.clear();
    database.execute(Node.TABLE);
  }

  private Node start(List<Class<?>> beans, String... properties) {
    return database.own(Node.start(database.url(), beans, properties));
  }

  private void refuseValues() {
    database.execute("ALTER TABLE pgjcache_entries ADD CHECK (value IS NULL) NOT VALID");
  }

  @Test
  void methodThatRunsAgainAfterAFailedStoreKeepsItsTransaction() {
    Methods methods = start(List.of(Methods.class, Lenient.class)).bean(Methods.class);
    methods.synced(0, () -> "warm");
    refuseValues();
    var transactional = new ArrayList<Boolean>();
    methods.synced(
        1,
        () -> {
          transactional.add(TransactionSynchronizationManager.isActualTransactionActive());
          return "value";
        });
    assertThat(transactional).containsExactly(true);
  }

  @Test
  void failedAsynchronousPutIsReportedAsAPut() {
    Methods methods = start(List.of(Methods.class, Lenient.class)).bean(Methods.class);
    methods.synced(0, () -> "warm");
    refuseValues();
    methods.putLater(1).join();
    assertThat(HANDLED).containsExactly("put");
  }

  @Test
  void typedCacheKeepsANull() {
    Node node = start(List.of(Methods.class));
    node.bean(PgCacheManager.class)
        .createCache(
            "values",
            new MutableConfiguration<Integer, String>().setTypes(Integer.class, String.class));
    node.bean(Methods.class).plain(1, () -> null);
    assertThat(node.bean(Methods.class).plain(1, () -> "loaded again")).isNull();
  }

  @Test
  void hitExtendsATouchedExpiry() {
    Node node = start(List.of(Stock.class));
    node.bean(PgCacheManager.class)
        .createCache(
            "stock",
            new MutableConfiguration<>()
                .setExpiryPolicyFactory(
                    TouchedExpiryPolicy.factoryOf(javax.cache.expiry.Duration.ONE_HOUR)));
    String minutesLeft =
        "SELECT round(date_part('epoch', expires_at - now()) / 60)::int FROM pgjcache_entries"
            + " WHERE value IS NOT NULL";
    node.read(1);
    node.commit(() -> node.read(2));
    node.stock().puttingInItsOwnTransaction(3, 3);
    node.stock().putting(4, 4, NOTHING);
    assertThat(database.column(minutesLeft)).containsExactly("60", "60", "60", "60");
    database.execute(
        "UPDATE pgjcache_entries SET expires_at = now() + '1 min' WHERE value IS NOT NULL");
    List.of(1, 2, 3, 4).forEach(node::read);
    eventually(() -> assertThat(database.column(minutesLeft)).containsOnly("60"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "pgjcache.miss-filter=true",
        "pgjcache.encryption-keys=AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA=",
        "composite"
      })
  void transactionsAreFollowed(String setting) {
    List<Class<?>> beans =
        setting.equals("composite") ? List.of(Stock.class, Composite.class) : List.of(Stock.class);
    Node first = start(beans, setting, "spring.cache.cache-names=stock");
    Node second = start(beans, setting, "spring.cache.cache-names=stock");
    for (int id = 1; id < 30; id++) {
      int key = id;
      assertThat(second.read(key)).isZero();
      first.commit(() -> first.stock().putting(key, 1, NOTHING));
      assertThat(second.cached(key)).isEqualTo(1L);
      first.rollBack(() -> first.stock().putting(key, 2, NOTHING));
      assertThat(second.read(key)).isOne();
      first.stock().evictingInItsOwnTransaction(key, 3);
      second.read(key, key % 2 == 0, () -> first.stock().evicting(key, 4));
      assertThat(second.read(key)).isEqualTo(4);
      eventually(() -> assertThat(first.cached(key)).isEqualTo(4L));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"standard", "spring"})
  void cachedMethodsRunThroughAnOutage(String annotations) throws Exception {
    URI server = URI.create(database.url().substring("jdbc:".length()));
    FaultyProxy proxy = database.own(new FaultyProxy(server.getPort()));
    Node node =
        start(
            List.of(Methods.class),
            "pgjcache.on-error=miss",
            "logging.level.root=off",
            "pgjcache.url=" + database.url().replace(":" + server.getPort(), ":" + proxy.port()));
    Methods methods = node.bean(Methods.class);
    methods.plain(0, () -> "warm");
    proxy.close();
    assertThatThrownBy(() -> node.nativeCache("values").put(-1, "value"))
        .isInstanceOf(javax.cache.CacheException.class);
    if (annotations.equals("standard")) {
      assertThatThrownBy(() -> methods.standard(1)).isInstanceOf(ArithmeticException.class);
      return;
    }
    assertThat(methods.plain(1, () -> "value")).isEqualTo("value");
    assertThat(methods.synced(2, () -> "value")).isEqualTo("value");
    assertThat(methods.future(3).join()).isEqualTo("value");
    assertThat(methods.syncedFuture(4).join()).isEqualTo("value");
    node.commit(
        () -> {
          methods.plain(5, () -> "value");
          methods.plain(5, () -> "value");
          methods.synced(6, () -> "value");
        });
  }
}
