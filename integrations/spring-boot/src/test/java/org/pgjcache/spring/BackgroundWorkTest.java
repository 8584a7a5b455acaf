package org.pgjcache.spring;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.spring.stock.Stock.NOTHING;
import static org.pgjcache.testkit.Waiting.eventually;

import java.sql.Connection;
import java.sql.Statement;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.spring.stock.Node;
import org.pgjcache.spring.stock.Stock;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.Caching;
import org.springframework.stereotype.Service;
import org.springframework.transaction.reactive.TransactionalOperator;
import reactor.core.publisher.Mono;

/** Loads, reloads and evictions that outlive their call. */
@Tag("system")
class BackgroundWorkTest extends TwoNodesTest {
  @Service
  static class Methods {

    @Cacheable(cacheNames = "later", key = "#p0")
    public CompletableFuture<String> future(int id, String value) {
      return CompletableFuture.completedFuture(value);
    }

    @Caching(
        evict = @CacheEvict(cacheNames = "later", key = "#p0", beforeInvocation = true),
        cacheable = @Cacheable(cacheNames = "later", key = "#p0"))
    public CompletableFuture<String> anew(int id, String value) {
      return CompletableFuture.completedFuture(value);
    }

    @CacheEvict(cacheNames = "later", key = "#p0", beforeInvocation = true)
    public CompletableFuture<Object> evictFirst(int id, Supplier<Object> work) {
      return CompletableFuture.completedFuture(work.get());
    }

    @CacheEvict(cacheNames = "stock", key = "#p0", beforeInvocation = true)
    public Mono<Void> evictFirstReactively(int id) {
      return Mono.empty();
    }

    @Cacheable(cacheNames = "later", key = "#p0", sync = true)
    public CompletableFuture<String> syncedFuture(
        int id, Supplier<CompletableFuture<String>> work) {
      return work.get();
    }

    @Cacheable(cacheNames = "untouched", key = "#p0")
    public Mono<String> firstUse(int id) {
      return Mono.just("value");
    }

    @Cacheable(cacheNames = "refreshed", key = "#p0", sync = true)
    public String refreshed(int id, Supplier<String> work) {
      return work.get();
    }

    @Cacheable(cacheNames = "refreshed", key = "#p0.get()", sync = true)
    public String refreshedByQuery(AtomicInteger query, Runnable before) {
      before.run();
      return "row " + query.get();
    }
  }

  @Override
  Node start() {
    return Node.start(
        database.url(),
        List.of(Stock.class, Methods.class),
        "pgjcache.cache.refreshed.refresh-after=1ms");
  }

  private Methods methods() {
    return first.bean(Methods.class);
  }

  private void cacheNearby(String value) {
    methods().future(id, value).join();
    eventually(() -> assertThat(methods().future(id, "other")).isCompletedWithValue(value));
  }

  @ParameterizedTest
  @ValueSource(strings = {"look-up", "method"})
  void evictionBeforeAnAsynchronousInvocationComesFirst(String before) throws Exception {
    cacheNearby("old");
    CompletableFuture<?> result;
    try (Connection gate = database.connect();
        Statement statement = gate.createStatement()) {
      gate.setAutoCommit(false);
      statement.execute("LOCK pgjcache_entries IN EXCLUSIVE MODE");
      result =
          before.equals("look-up")
              ? methods().anew(id, "new")
              : methods().evictFirst(id, () -> methods().future(id, "new").join());
    }
    assertThat((Object) result.join()).isEqualTo("new");
  }

  @Test
  void evictionBeforeInvocationIsRepeatedAtAReactiveCommit() {
    Mono<Void> work =
        methods()
            .evictFirstReactively(id)
            .then(
                Mono.fromRunnable(
                    () ->
                        eventually(
                            () -> {
                              elsewhere(() -> second.read(id));
                              assertThat(second.cached(id)).isNotNull();
                            })));
    TransactionalOperator.create(new CommitsBy(() -> first.stock().store(id, 7)))
        .transactional(work)
        .block();
    assertThat(second.read(id)).isEqualTo(7);
  }

  @Test
  void firstUseOfACacheDoesNotBlockAnEventLoop() throws Exception {
    first.read(id);
    CompletableFuture<Mono<String>> assembled;
    try (Connection gate = database.connect();
        Statement statement = gate.createStatement()) {
      gate.setAutoCommit(false);
      statement.execute(
          "LOCK "
              + String.join(
                  ", ",
                  database.column(
                      "SELECT tablename FROM pg_tables WHERE schemaname = current_schema()")));
      assembled = CompletableFuture.supplyAsync(() -> methods().firstUse(id), threads);
      assertThat(assembled).succeedsWithin(1, SECONDS);
    }
    assembled.join().block();
  }

  @Test
  void nestedAsynchronousSyncDoesNotWaitForItself() {
    Supplier<CompletableFuture<String>> inner =
        () -> methods().syncedFuture(id, () -> CompletableFuture.completedFuture("value"));
    assertThat(methods().syncedFuture(id, inner)).succeedsWithin(20, SECONDS).isEqualTo("value");
  }

  @Test
  void resultThatNeverComesGivesUpItsKey() {
    try (Node node =
        Node.start(database.url(), List.of(Methods.class), "pgjcache.lock-timeout=500ms")) {
      String claims =
          "SELECT count(*) FROM pgjcache_entries WHERE namespace = 'later' AND claim IS NOT NULL";
      var slow = new CompletableFuture<String>();
      var started = new CompletableFuture<Boolean>();
      CompletableFuture<String> result =
          node.bean(Methods.class)
              .syncedFuture(
                  id,
                  () -> {
                    started.complete(true);
                    return slow;
                  });
      started.join();
      eventually(() -> assertThat(database.number(claims)).isZero());
      slow.complete("late");
      assertThat(result.join()).isEqualTo("late");
      assertThat(second.nativeCache("later").get(id)).isEqualTo("late");
    }
  }

  @Test
  void reloadThatHangsDoesNotKeepItsKeyOutOfTheCache() {
    var started = new CompletableFuture<Boolean>();
    var hung = new CompletableFuture<String>();
    methods().refreshed(id, () -> "first");
    eventually(
        () -> {
          methods()
              .refreshed(
                  id,
                  () -> {
                    started.complete(true);
                    return hung.join();
                  });
          assertThat(started).isDone();
        });
    second.cache("refreshed").evict(id);
    elsewhere(() -> methods().refreshed(id, () -> "second"));
    assertThat(second.nativeCache("refreshed").get(id)).isEqualTo("second");
    hung.complete("late");
  }

  @Test
  void reloadDoesNotStoreAnotherKeysValue() {
    var query = new AtomicInteger(id);
    methods().refreshedByQuery(query, NOTHING);
    var started = new CompletableFuture<Boolean>();
    var reused = new CompletableFuture<Boolean>();
    eventually(
        () -> {
          methods()
              .refreshedByQuery(
                  query,
                  () -> {
                    started.complete(true);
                    reused.join();
                  });
          assertThat(started).isDone();
        });
    query.incrementAndGet();
    reused.complete(true);
    eventually(
        () ->
            assertThat(
                    database.column(
                        "SELECT claim FROM pgjcache_entries WHERE key LIKE '%(" + id + ")'"))
                .containsOnlyNulls());
    assertThat(second.nativeCache("refreshed").get(id)).isEqualTo("row " + id);
  }

  @Test
  void transactionThatRollsBackStartsNoReload() {
    var uncommitted = new AtomicInteger();
    methods().refreshed(id, () -> "first");
    eventually(
        () -> {
          first.rollBack(
              () -> methods().refreshed(id, () -> "uncommitted " + uncommitted.incrementAndGet()));
          assertThat(methods().refreshed(id, () -> "committed")).isEqualTo("committed");
        });
    assertThat(uncommitted).hasValue(0);
  }
}
