package org.pgjcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgjcache.spring.stock.Stock.NOTHING;
import static org.pgjcache.testkit.Waiting.eventually;

import java.util.List;
import java.util.function.Supplier;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.spring.stock.Node;
import org.pgjcache.spring.stock.Stock;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.dao.DuplicateKeyException;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.stereotype.Service;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.annotation.Propagation;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.interceptor.TransactionAspectSupport;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.transaction.support.TransactionTemplate;

/** Transactions that begin and end inside a cached method, or inside one another. */
@Tag("system")
class InnerTransactionsTest extends TwoNodesTest {
  @Service
  static class Methods {

    @Transactional
    @CachePut(cacheNames = "stock", key = "#p0")
    public long putInTransaction(int id, Supplier<Long> work) {
      return work.get();
    }

    @Transactional
    @Cacheable(cacheNames = "stock", key = "#p0")
    public long loadInTransaction(int id, Supplier<Long> work) {
      return work.get();
    }

    @Transactional
    @Cacheable(cacheNames = "stock", key = "#p0", sync = true)
    public long syncInTransaction(int id, Supplier<Long> work) {
      return work.get();
    }

    @Transactional(propagation = Propagation.NESTED)
    @CachePut(cacheNames = "stock", key = "#p0")
    public long putNested(int id, Supplier<Long> work) {
      return work.get();
    }

    @Transactional(propagation = Propagation.NOT_SUPPORTED)
    @CacheEvict(cacheNames = "stock", key = "#p0")
    public void evictOutside(int id, Runnable work) {
      work.run();
    }

    @Transactional
    @CacheEvict(cacheNames = "stock", key = "#result")
    public int evictResult(Supplier<Integer> work) {
      return work.get();
    }

    @Transactional(propagation = Propagation.REQUIRES_NEW)
    @Cacheable(cacheNames = "stock", key = "#p0")
    public long loadInANewTransaction(int id, Supplier<Long> work) {
      return work.get();
    }

    @Cacheable(cacheNames = "new", key = "#p0")
    public long inANewCache(int id, Supplier<Long> work) {
      return work.get();
    }
  }

  @Override
  Node start() {
    return Node.start(database.url(), List.of(Stock.class, Methods.class));
  }

  private Methods methods() {
    return first.bean(Methods.class);
  }

  @ParameterizedTest
  @ValueSource(strings = {"put", "load", "sync", "nested"})
  void methodThatRollsItsOwnTransactionBackKeepsNothing(String how) {
    Supplier<Long> work =
        () -> {
          first.stock().store(id, 7);
          TransactionAspectSupport.currentTransactionStatus().setRollbackOnly();
          return first.stock().query(id);
        };
    switch (how) {
      case "put" -> methods().putInTransaction(id, work);
      case "load" -> methods().loadInTransaction(id, work);
      case "sync" -> methods().syncInTransaction(id, work);
      default -> first.commit(() -> methods().putNested(id, work));
    }
    assertThat(second.stock().query(id)).as("table").isZero();
    assertThat(second.read(id)).as("cache").isZero();
  }

  @Test
  void commitOfAnAbortedTransactionKeepsNothing() {
    first.commit(
        () -> {
          first.stock().putting(id, 7, NOTHING);
          assertThatThrownBy(
                  () ->
                      first.bean(JdbcTemplate.class).update("INSERT INTO stock VALUES (?, 1)", id))
              .isInstanceOf(DuplicateKeyException.class);
        });
    assertThat(second.stock().query(id)).as("table").isZero();
    assertThat(second.read(id)).as("cache").isZero();
  }

  @Test
  void evictionOfAMethodThatSuspendsTheTransactionSurvivesItsRollback() {
    assertThat(second.read(id)).isZero();
    first.rollBack(() -> methods().evictOutside(id, () -> first.stock().store(id, 7)));
    assertThat(second.stock().query(id)).as("table").isEqualTo(7);
    assertThat(second.read(id)).as("cache").isEqualTo(7);
  }

  private TransactionTemplate onAnotherDataSource() {
    return new TransactionTemplate(
        new DataSourceTransactionManager(new DriverManagerDataSource(database.url())));
  }

  @Test
  void secondManagersCommitPublishesNothingOfTheFirsts() {
    second.read(id + 1);
    first.rollBack(
        () -> {
          first.stock().evicting(id, 7);
          onAnotherDataSource().executeWithoutResult(status -> first.read(id));
        });
    assertThat(second.stock().query(id)).as("table").isZero();
    assertThat(second.read(id)).as("cache").isZero();
  }

  @Test
  void evictionUnderASecondManagerWaitsForTheFirstsCommit() {
    first.commit(
        () -> {
          onAnotherDataSource().executeWithoutResult(status -> first.stock().evicting(id, 7));
          eventually(
              () -> {
                elsewhere(() -> second.read(id));
                assertThat(second.cached(id)).isNotNull();
              });
        });
    assertThat(second.read(id)).isEqualTo(7);
  }

  @Test
  void commitWhoseCallbackThrowsStillEvictsAKeyThatDependsOnTheResult() {
    assertThat(second.read(id)).isZero();
    assertThatThrownBy(
            () ->
                methods()
                    .evictResult(
                        () -> {
                          first.stock().store(id, 7);
                          TransactionSynchronizationManager.registerSynchronization(
                              new TransactionSynchronization() {
                                @Override
                                public void afterCommit() {
                                  throw new IllegalStateException("no mail server");
                                }
                              });
                          return id;
                        }))
        .hasMessage("no mail server");
    assertThat(second.stock().query(id)).as("table").isEqualTo(7);
    assertThat(second.read(id)).as("cache").isEqualTo(7);
  }

  @Test
  void transactionSeesItsOwnChangeAfterALoadInAnInnerTransaction() {
    first.commit(
        () -> {
          first.stock().evicting(id, 7);
          methods().loadInANewTransaction(id, () -> first.stock().query(id));
          assertThat(first.read(id)).isEqualTo(7);
        });
  }

  @Test
  void transactionDoesNotReadItsOwnLoadOnceAPutHasReturned() {
    first.commit(
        () -> {
          assertThat(first.read(id)).isZero();
          elsewhere(
              () -> {
                second.stock().store(id, 7);
                second.cache("stock").put(id, 7L);
              });
          assertThat(first.read(id)).isEqualTo(7);
        });
  }

  @Test
  void snapshotFromBeforeARemoveIsNotKeptInANewCache() {
    TransactionTemplate snapshot = first.transaction(TransactionDefinition.PROPAGATION_REQUIRED);
    snapshot.setIsolationLevel(TransactionDefinition.ISOLATION_REPEATABLE_READ);
    snapshot.executeWithoutResult(
        status -> {
          first.stock().query(id);
          elsewhere(
              () -> {
                second.stock().store(id, 7);
                second.nativeCache("new").remove(id);
              });
          methods().inANewCache(id, () -> first.stock().query(id));
        });
    assertThat(second.nativeCache("new").get(id)).isNull();
  }

  @Test
  void loadUnderASecondManagerIsKeptWhenBothCommit() {
    first.read(id + 1);
    first.commit(
        () -> {
          onAnotherDataSource().executeWithoutResult(status -> first.read(id));
          assertThat(second.cached(id)).isNull();
        });
    assertThat(second.cached(id)).isEqualTo(0L);
  }
}
