package org.pgjcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgjcache.spring.stock.Stock.NOTHING;
import static org.pgjcache.testkit.Waiting.eventually;

import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.CacheMetrics;
import org.pgjcache.PgCache;
import org.pgjcache.spring.stock.Node;
import org.pgjcache.spring.stock.Stock;
import org.springframework.cache.Cache;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.transaction.support.TransactionTemplate;

class TransactionsTest extends TwoNodesTest {
  @Override
  Node start() {
    return Node.start(database.url(), List.of(Stock.class));
  }

  /** The ways in which the second node can change a key. */
  enum Change {
    EVICT((node, id) -> node.stock().evicting(id, 7)),
    EVICT_IN_TRANSACTION((node, id) -> node.commit(() -> node.stock().evicting(id, 7))),
    EVICT_AROUND_TRANSACTION((node, id) -> node.stock().evictingInItsOwnTransaction(id, 7)),
    PUT((node, id) -> node.stock().putting(id, 7, NOTHING)),
    PUT_IN_TRANSACTION((node, id) -> node.commit(() -> node.stock().putting(id, 7, NOTHING))),
    CLEAR((node, id) -> node.stock().clearing(id, 7)),
    CLEAR_IN_TRANSACTION((node, id) -> node.commit(() -> node.stock().clearing(id, 7))),
    JCACHE_REMOVE(natively((cache, id) -> cache.remove(id))),
    JCACHE_BULK_REMOVE(natively((cache, id) -> cache.removeAll(Set.of(id, id + 1)))),
    JCACHE_CLEAR(natively((cache, id) -> cache.clear())),
    JCACHE_PUT(natively((cache, id) -> cache.put(id, 7L))),
    JCACHE_PUT_THAT_NEVER_LIVES(natively((cache, id) -> cache.put(id, 7L, Duration.ZERO))),
    JCACHE_PUT_THAT_IS_SWEPT(
        natively(
            (cache, id) -> {
              cache.put(id, 7L, Duration.ofMillis(1));
              eventually(() -> assertThat(cache.get(id)).isNull());
              cache.cleanUp();
            }));

    @SuppressWarnings("ImmutableEnumChecker")
    final BiConsumer<Node, Integer> toSeven;

    Change(BiConsumer<Node, Integer> toSeven) {
      this.toSeven = toSeven;
    }

    private static BiConsumer<Node, Integer> natively(
        BiConsumer<PgCache<Object, Object>, Integer> change) {
      return (node, id) -> {
        node.stock().store(id, 7);
        change.accept(node.nativeCache("stock"), id);
      };
    }
  }

  @ParameterizedTest
  @EnumSource
  void slowMethodDoesNotUndoAChangeThatOverlappedIt(Change change) {
    for (boolean sync : List.of(false, true)) {
      int key = id + (sync ? 10 : 0);
      assertThat(first.read(key, sync, () -> elsewhere(() -> change.toSeven.accept(second, key))))
          .isZero();
      assertThat(List.of(first.read(key), second.read(key))).containsOnly(7L);
      assertThat(first.cached(key)).isEqualTo(7L);
    }
  }

  @ParameterizedTest
  @EnumSource
  void snapshotFromBeforeAChangeIsNotKept(Change change) {
    first.read(id + 50);
    TransactionTemplate repeatable = first.transaction(TransactionDefinition.PROPAGATION_REQUIRED);
    repeatable.setIsolationLevel(TransactionDefinition.ISOLATION_REPEATABLE_READ);
    repeatable.executeWithoutResult(
        status -> {
          first.stock().query(id);
          elsewhere(() -> change.toSeven.accept(second, id));
          first.read(id, false, NOTHING);
          first.read(id, true, NOTHING);
        });
    assertThat(List.of(first.read(id), second.read(id))).containsOnly(7L);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void whatATransactionCachesIsItsOwnUntilItCommits(boolean sync) {
    Runnable work =
        () -> {
          int loads = first.stock().loads();
          first.stock().store(id, 5);
          first.stock().putting(id + 1, 6, NOTHING);
          assertThat(
                  List.of(
                      first.read(id, sync, NOTHING),
                      first.read(id, sync, NOTHING),
                      first.read(id + 1)))
              .containsExactly(5L, 5L, 6L);
          assertThat(first.stock().loads()).isEqualTo(loads + 1);
          assertThat(Arrays.asList(first.cached(id), second.cached(id), second.cached(id + 1)))
              .containsOnlyNulls();
        };
    first.rollBack(work);
    assertThat(Arrays.asList(second.cached(id), second.cached(id + 1))).containsOnlyNulls();
    first.commit(work);
    assertThat(List.of(second.cached(id), second.cached(id + 1))).containsExactly(5L, 6L);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void refillBeforeTheCommitDoesNotOutliveIt(boolean sync) {
    first.commit(
        () -> {
          first.stock().evicting(id, 1);
          first.stock().evictingFirst(id + 1, 1);
          first.stock().putting(id + 2, 1, NOTHING);
          for (int key = id; key <= id + 2; key++) {
            int same = key;
            elsewhere(() -> assertThat(second.read(same, sync, NOTHING)).isZero());
            assertThat(first.read(key, sync, NOTHING)).isOne();
          }
        });
    assertThat(second.cached(id + 2)).isEqualTo(1L);
    assertThat(List.of(second.read(id), second.read(id + 1))).containsOnly(1L);
  }

  @ParameterizedTest
  @CsvSource({"false, false", "false, true", "true, false", "true, true"})
  void loadThatStraddlesTheCommitIsNotKept(boolean sync, boolean clears) throws Exception {
    var queried = new CompletableFuture<Boolean>();
    var committed = new CompletableFuture<Boolean>();
    var load = new CompletableFuture<Future<Long>>();
    first.commit(
        () -> {
          if (clears) {
            first.stock().clearing(id, 1);
          } else {
            first.stock().evicting(id, 1);
          }
          beforeCompletion(
              () -> {
                load.complete(
                    threads.submit(
                        () ->
                            second.read(
                                id,
                                sync,
                                () -> {
                                  queried.complete(true);
                                  committed.join();
                                })));
                queried.join();
              });
        });
    committed.complete(true);
    assertThat(load.join().get()).isZero();
    assertThat(second.read(id)).isOne();
  }

  @Test
  void standardAnnotationsFollowTheSameRules() {
    assertThat(
            first
                .stock()
                .standard(
                    id, () -> elsewhere(() -> second.stock().removingInItsOwnTransaction(id, 1))))
        .isZero();
    first.rollBack(
        () -> {
          first.stock().store(id, 2);
          assertThat(first.stock().standard(id, NOTHING)).isEqualTo(2);
        });
    assertThat(second.cached(id)).isNull();
    first.stock().standard(id, () -> elsewhere(() -> second.stock().putting(id, 3, NOTHING)));
    assertThat(first.cached(id)).isEqualTo(3L);
  }

  @Test
  void rollbackKeepsNoValueButEvictsAsTheChangeMayHaveBeenMadeElsewhere() {
    first.read(id);
    first.rollBack(
        () -> {
          first.stock().evicting(id, 1);
          first.stock().clearing(id, 2);
          assertThat(first.read(id)).isEqualTo(2);
        });
    assertThat(second.cached(id)).isNull();
  }

  @Test
  void putAfterAClearInOneTransactionStays() {
    first.read(id);
    first.commit(
        () -> {
          first.stock().putting(id + 1, 1, NOTHING);
          first.stock().clearing(id, 2);
          first.stock().putting(id + 2, 3, NOTHING);
        });
    assertThat(Arrays.asList(second.cached(id), second.cached(id + 1), second.cached(id + 2)))
        .containsExactly(null, null, 3L);
  }

  @Test
  void putsThatOverlapLeaveNoOlderValue() {
    first.stock().putting(id, 1, () -> elsewhere(() -> second.stock().putting(id, 2, NOTHING)));
    assertThat(first.read(id)).isEqualTo(2);
    assertThat(first.stock().puttingInItsOwnTransaction(id, 3)).isEqualTo(3);
    assertThat(second.cached(id)).isEqualTo(3L);
  }

  @Test
  void innerTransactionsChangesStandWhenTheOuterRollsBack() {
    IntStream.range(id, id + 4).forEach(second::read);
    first.rollBack(
        () -> {
          first.stock().putting(id, 1, NOTHING);
          first.stock().evictingInItsOwnTransaction(id + 1, 1);
          first.stock().evictingItsResult(id + 2, 1);
          first
              .transaction(TransactionDefinition.PROPAGATION_REQUIRES_NEW)
              .executeWithoutResult(
                  status -> {
                    assertThat(first.read(id)).isZero();
                    first.stock().putting(id + 3, 1, NOTHING);
                  });
          elsewhere(
              () ->
                  assertThat(IntStream.range(id, id + 4).mapToObj(second::read))
                      .containsExactly(0L, 1L, 1L, 1L));
          assertThat(first.read(id)).isOne();
        });
    assertThat(IntStream.range(id, id + 4).mapToObj(second::read)).containsExactly(0L, 1L, 1L, 1L);
  }

  @Test
  void transactionDoesNotReadItsOwnLoadOnceThatIsEvicted() {
    first.commit(
        () -> {
          assertThat(first.read(id)).isZero();
          elsewhere(() -> second.stock().evicting(id, 1));
          assertThat(first.read(id)).isOne();
        });
  }

  @Test
  void savepointTakesBackWhatFollowedIt() {
    second.read(id);
    first.commit(
        () -> {
          first.stock().putting(id, 1, NOTHING);
          first.stock().putting(id + 1, 1, NOTHING);
          first
              .transaction(TransactionDefinition.PROPAGATION_NESTED)
              .executeWithoutResult(
                  status -> {
                    first.stock().putting(id, 2, NOTHING);
                    first.stock().putting(id + 2, 2, NOTHING);
                    first.stock().store(id + 3, 2);
                    assertThat(first.read(id + 3)).isEqualTo(2);
                    status.setRollbackOnly();
                  });
          assertThat(IntStream.range(id, id + 3).mapToObj(first::read)).containsExactly(1L, 1L, 0L);
        });
    assertThat(second.cached(id + 1)).isEqualTo(1L);
    assertThat(IntStream.range(id, id + 4).mapToObj(second::read)).containsExactly(1L, 1L, 0L, 0L);
  }

  @Test
  void readOnlyTransactionFillsAndSyncAroundOneLoadsOnce() {
    TransactionTemplate readOnly = first.transaction(TransactionDefinition.PROPAGATION_REQUIRED);
    readOnly.setReadOnly(true);
    readOnly.executeWithoutResult(status -> first.read(id));
    assertThat(second.cached(id)).isEqualTo(0L);

    int loads = second.stock().loads();
    var waiter = new CompletableFuture<CompletableFuture<Long>>();
    first
        .stock()
        .syncedInItsOwnTransaction(
            id + 1,
            () -> {
              waiter.complete(
                  CompletableFuture.supplyAsync(
                      () -> second.stock().syncedInItsOwnTransaction(id + 1, NOTHING), threads));
              assertThatThrownBy(() -> waiter.join().get(300, TimeUnit.MILLISECONDS))
                  .isInstanceOf(TimeoutException.class);
            });
    assertThat(waiter.join().join()).isZero();
    assertThat(second.stock().loads()).isEqualTo(loads);
  }

  @Test
  void commitThatIsRefusedFreesItsKeysAtOnce() {
    assertThatThrownBy(
            () ->
                first.commit(
                    () -> {
                      first.stock().clearing(id, 1);
                      first
                          .bean(JdbcTemplate.class)
                          .execute(
                              "CREATE TABLE twice (n integer UNIQUE DEFERRABLE INITIALLY DEFERRED); INSERT INTO twice VALUES (1), (1)");
                    }))
        .hasStackTraceContaining("duplicate key");
    assertThat(second.read(id)).isZero();
    assertThat(first.cached(id)).isEqualTo(0L);
  }

  @Test
  void writesFromCallbacksAroundTheCommitTakeEffect() {
    IntStream.range(id, id + 3).forEach(second::read);
    Cache cache = first.cache("stock");
    first.commit(
        () -> {
          beforeCompletion(() -> cache.evict(id));
          TransactionSynchronizationManager.registerSynchronization(
              new TransactionSynchronization() {
                @Override
                public void afterCommit() {
                  cache.put(id + 1, 1L);
                }

                @Override
                public void afterCompletion(int status) {
                  cache.evict(id + 2);
                }
              });
        });
    assertThat(Arrays.asList(second.cached(id), second.cached(id + 1), second.cached(id + 2)))
        .containsExactly(null, 1L, null);
  }

  @Test
  void managerThatIsNoBeanKeepsLoadsOnlyWithoutASnapshot() {
    var template =
        new TransactionTemplate(new DataSourceTransactionManager(first.bean(DataSource.class)));
    template.executeWithoutResult(status -> first.read(id));
    assertThat(second.cached(id)).isEqualTo(0L);
    template.setIsolationLevel(TransactionDefinition.ISOLATION_REPEATABLE_READ);
    template.executeWithoutResult(
        status -> {
          first.stock().query(id + 1);
          elsewhere(() -> second.stock().evicting(id + 1, 1));
          assertThat(first.read(id + 1)).isZero();
        });
    assertThat(second.read(id + 1)).isOne();
  }

  @Test
  void firstTransactionToUseACacheFillsIt() {
    first.commit(() -> first.cache("new").get(id, () -> "loaded"));
    assertThat(second.nativeCache("new").get(id)).isEqualTo("loaded");
  }

  @Test
  void putAfterAMissUndoesNoWriteAndLeavesNoOlderValue() {
    Cache cache = first.cache("stock");
    IntStream.range(id, id + 4).forEach(key -> assertThat(cache.get(key)).isNull());
    elsewhere(
        () -> {
          second.stock().evicting(id, 1);
          second.stock().putting(id + 1, 1, NOTHING);
          second.read(id + 2);
        });
    IntStream.range(id, id + 4).forEach(key -> cache.put(key, 9L));
    assertThat(IntStream.range(id, id + 4).mapToObj(second::cached))
        .containsExactly(null, null, null, 9L);
    cache.put(id, 10L);
    assertThat(second.cached(id)).isEqualTo(10L);
  }

  @Test
  void fillWaitsForNoOtherNode() {
    CacheMetrics watching = second.nativeCache("stock").metrics();
    eventually(
        () -> {
          long hits = watching.nearHits();
          second.read(id);
          assertThat(watching.nearHits()).isGreaterThan(hits);
        });
    CacheMetrics.Timing waits = first.nativeCache("stock").metrics().acknowledgements();
    long before = waits.count();
    first.read(id + 1);
    first.commit(() -> first.read(id + 2));
    assertThat(first.cache("stock").get(id + 3)).isNull();
    first.cache("stock").put(id + 3, 0L);
    assertThat(waits.count()).isEqualTo(before);
    assertThat(IntStream.rangeClosed(id + 1, id + 3).mapToObj(second::cached)).containsOnly(0L);
    first.stock().evicting(id, 1);
    assertThat(waits.count()).isGreaterThan(before);
  }

  @Test
  void transactionThatEvictsVeryManyKeysClearsInstead() {
    second.cache("many").put(-1, "other");
    second.cache("many").put(0, "evicted");
    first.commit(() -> IntStream.range(0, 25_000).forEach(first.cache("many")::evict));
    assertThat(second.nativeCache("many").count()).isZero();
  }

  private static void beforeCompletion(Runnable work) {
    TransactionSynchronizationManager.registerSynchronization(
        new TransactionSynchronization() {
          @Override
          public void beforeCompletion() {
            work.run();
          }
        });
  }
}
