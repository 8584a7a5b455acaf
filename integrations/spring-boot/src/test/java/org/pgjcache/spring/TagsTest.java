package org.pgjcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgjcache.testkit.Waiting.eventually;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntConsumer;
import org.junit.jupiter.api.Test;
import org.pgjcache.PgCacheManager;
import org.pgjcache.spring.stock.Node;
import org.pgjcache.spring.stock.Stock;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.stereotype.Service;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.reactive.TransactionalOperator;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import reactor.core.publisher.Mono;

class TagsTest extends TwoNodesTest {
  @Service
  static class Tagged {
    private final Stock stock;

    Tagged(Stock stock) {
      this.stock = stock;
    }

    @Cacheable(cacheNames = "stock", key = "#id")
    @CacheTags({"'item:' + #id", "{'count:' + #result, null}"})
    public long plain(int id, Runnable midway) {
      long count = stock.query(id);
      midway.run();
      return count;
    }

    @Cacheable(cacheNames = "stock", key = "#id", sync = true)
    @CacheTags("'item:' + #id")
    public long synced(int id, Runnable midway) {
      return plain(id, midway);
    }

    @Cacheable(cacheNames = "stock", key = "#id", sync = true)
    @CacheTags("'item:' + #id")
    public CompletableFuture<Long> later(int id) {
      return CompletableFuture.supplyAsync(() -> stock.query(id));
    }

    @Cacheable(cacheNames = "stock", key = "#ids[0]")
    @CacheTags("#ids.!['item:' + #this]")
    public long consuming(List<Integer> ids) {
      return stock.query(ids.remove(0));
    }

    @Cacheable(cacheNames = "stock", key = "#id")
    @CacheTags("'item:' + #di")
    public long mistyped(int id) {
      return stock.query(id);
    }

    @CachePut(cacheNames = "stock", key = "#id")
    @CacheTags("'item:' + #id")
    public long put(int id, long count) {
      return count;
    }

    @InvalidateTags("'item:' + #id")
    public void store(int id, long count, Runnable midway) {
      stock.store(id, count);
      midway.run();
    }

    @Transactional
    @InvalidateTags("#result")
    public String storeInItsOwnTransaction(int id, long count, Runnable beforeCommit) {
      stock.store(id, count);
      TransactionSynchronizationManager.registerSynchronization(
          new TransactionSynchronization() {
            @Override
            public void beforeCompletion() {
              beforeCommit.run();
            }
          });
      return "item:" + id;
    }

    @InvalidateTags("'item:' + #id")
    public CompletableFuture<Void> storeLater(int id, long count) {
      return CompletableFuture.runAsync(() -> stock.store(id, count));
    }

    @InvalidateTags("'item:' + #result")
    public Mono<Integer> storeOnSubscription(int id, long count) {
      return Mono.fromRunnable(() -> stock.store(id, count)).thenReturn(id);
    }
  }

  @Override
  Node start() {
    return Node.start(database.url(), List.of(Stock.class, Tagged.class));
  }

  @Test
  void entriesGetTheirTagsHoweverTheyAreStored() {
    List<IntConsumer> ways =
        List.of(
            key -> on(first).plain(key, Stock.NOTHING),
            key -> on(first).synced(key, Stock.NOTHING),
            key -> on(first).later(key).join(),
            key -> on(first).put(key, 0));
    for (IntConsumer way : ways) {
      way.accept(++id);
      first.commit(() -> way.accept(id + 50));
      for (int key : List.of(id, id + 50)) {
        eventually(() -> assertThat(second.cached(key)).isEqualTo(0L));
        on(first).store(key, 1, Stock.NOTHING);
        assertThat(second.cached(key)).isNull();
      }
    }
  }

  @Test
  void tagsAreThoseOfTheArgumentsBeforeTheMethodChangedThem() {
    on(first).consuming(new ArrayList<>(List.of(id, id + 50)));
    assertThat(second.cached(id)).isEqualTo(0L);

    on(second).store(id, 1, Stock.NOTHING);

    assertThat(first.cached(id)).isNull();
  }

  @Test
  void unknownVariableIsRefused() {
    assertThatThrownBy(() -> on(first).mistyped(id))
        .hasMessageContaining("#di")
        .hasMessageContaining("mistyped");
  }

  @Test
  void transactionDoesNotServeItsOwnLoadOnceATagOfItIsInvalidated() {
    first.commit(
        () -> {
          assertThat(on(first).plain(id, Stock.NOTHING)).isZero();
          elsewhere(() -> on(second).store(id, 1, Stock.NOTHING));
          assertThat(on(first).plain(id, Stock.NOTHING)).isOne();
        });
  }

  @Test
  void tagMayComeFromTheResult() {
    first.stock().store(id, id);
    on(first).plain(id, Stock.NOTHING);
    assertThat(second.cached(id)).isNotNull();

    second.bean(PgCacheManager.class).invalidateTag("count:" + id);

    assertThat(first.cached(id)).isNull();
  }

  @Test
  void loadThatOverlapsAnInvalidationIsNotKept() {
    on(first).plain(id, () -> on(second).store(id, 1, Stock.NOTHING));
    assertThat(on(first).synced(id, () -> on(second).store(id, 2, Stock.NOTHING))).isOne();
    assertThat(on(first).plain(id, Stock.NOTHING)).isEqualTo(2);
  }

  @Test
  void transactionSeesItsChangeAndNothingOldIsKeptMeanwhile() {
    first.commit(
        () -> {
          assertThat(on(first).plain(id, Stock.NOTHING)).isZero();
          on(first).store(id, 1, Stock.NOTHING);
          elsewhere(() -> assertThat(on(second).plain(id, Stock.NOTHING)).isZero());
          assertThat(on(first).plain(id, Stock.NOTHING)).isOne();
        });
    assertThat(on(second).plain(id, Stock.NOTHING)).isOne();
    assertThat(first.cached(id)).isEqualTo(1L);

    on(first)
        .storeInItsOwnTransaction(
            id,
            2,
            () ->
                elsewhere(
                    () -> {
                      assertThat(second.cached(id)).isNull();
                      on(second).plain(id, Stock.NOTHING);
                    }));
    assertThat(on(second).plain(id, Stock.NOTHING)).isEqualTo(2);
  }

  @Test
  void resultIsAbsentOnlyUntilAMethodHasFailedOrRolledBack() {
    assertThatThrownBy(
            () ->
                on(first)
                    .store(
                        id,
                        1,
                        () -> {
                          throw new IllegalStateException("after its commit");
                        }))
        .hasMessage("after its commit");
    first.rollBack(() -> on(first).store(id, 2, Stock.NOTHING));

    assertThat(locks()).isZero();
    eventually(
        () -> {
          on(second).plain(id, Stock.NOTHING);
          assertThat(first.cached(id)).isEqualTo(1L);
        });
  }

  @Test
  void asynchronousResultArrivesAfterItsInvalidation() {
    on(second).plain(id, Stock.NOTHING);
    on(first).storeLater(id, 1).join();
    assertThat(on(second).plain(id, Stock.NOTHING)).isOne();

    assertThat(on(first).storeOnSubscription(id, 2).block()).isEqualTo(id);
    assertThat(on(second).plain(id, Stock.NOTHING)).isEqualTo(2);
  }

  @Test
  void anotherProvidersCachesAreClearedInstead() {
    try (Node simple =
        Node.start(
            database.url(), List.of(Stock.class, Tagged.class), "spring.cache.type=simple")) {
      on(simple).plain(id, Stock.NOTHING);
      on(simple).store(id, 1, Stock.NOTHING);
      assertThat(on(simple).plain(id, Stock.NOTHING)).isOne();
    }
  }

  @Test
  void reactiveRollbackFreesItsTags() {
    Mono<Integer> work =
        on(first)
            .storeOnSubscription(id, 1)
            .doOnNext(done -> elsewhere(() -> assertThat(locks()).isOne()));

    TransactionalOperator.create(new CommitsBy(() -> {}))
        .execute(transaction -> work.doOnNext(done -> transaction.setRollbackOnly()))
        .blockLast();

    assertThat(locks()).isZero();
  }

  private long locks() {
    return database.number(
        "SELECT count(*) FROM pgjcache_entries WHERE fence > date_part('epoch', now()) * 1e6");
  }

  private static Tagged on(Node node) {
    return node.bean(Tagged.class);
  }
}
