package org.pgjcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgjcache.testkit.Waiting.eventually;

import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.pgjcache.spring.stock.Node;
import org.pgjcache.spring.stock.Stock;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.TransactionSystemException;
import org.springframework.transaction.reactive.TransactionalOperator;
import org.springframework.transaction.support.TransactionTemplate;
import reactor.core.publisher.Mono;

/** Transactions of reactive managers, and of managers that do not synchronize. */
@Tag("system")
class OtherManagersTest extends TwoNodesTest {
  static class Methods {
    @CacheEvict(cacheNames = "stock", key = "#p0")
    public Mono<Long> evicting(int id, Mono<Long> transaction) {
      return transaction;
    }

    @CachePut(cacheNames = "stock", key = "#p0")
    public Mono<Long> putting(int id, Mono<Long> transaction) {
      return transaction;
    }
  }

  @Override
  Node start() {
    return Node.start(database.url(), List.of(Stock.class, Methods.class));
  }

  /** The managers for Kafka and JMS are set up in this way by default. */
  private void inMessagingTransaction(Runnable work) {
    var manager = new DataSourceTransactionManager(new DriverManagerDataSource(database.url()));
    manager.setTransactionSynchronization(DataSourceTransactionManager.SYNCHRONIZATION_NEVER);
    new TransactionTemplate(manager).executeWithoutResult(status -> work.run());
  }

  @Test
  void loadInsideAMessagingTransactionKeepsNothingUncommitted() {
    first.rollBack(
        () -> {
          first.stock().store(id, 99);
          inMessagingTransaction(() -> assertThat(first.read(id)).isEqualTo(99));
        });
    assertThat(second.read(id)).isZero();
  }

  @Test
  void evictionInsideAMessagingTransactionWaitsForTheDatabasesCommit() {
    first.commit(
        () -> {
          inMessagingTransaction(() -> first.stock().evicting(id, 1));
          elsewhere(() -> assertThat(second.read(id)).isZero());
        });
    assertThat(second.read(id)).isOne();
  }

  @Test
  void methodsOwnReactiveCommitThatGetsNoAnswerLeavesNothingOld() {
    second.read(id);
    var operator =
        TransactionalOperator.create(
            new CommitsBy(
                () -> {
                  first.stock().store(id, 1);
                  throw new TransactionSystemException("no answer");
                }));
    Mono<Long> change =
        first.bean(Methods.class).evicting(id, operator.transactional(Mono.just(1L)));
    assertThatThrownBy(change::block).hasStackTraceContaining("no answer");
    assertThat(second.read(id)).isOne();
  }

  @Test
  void reactiveChangeThatIsCancelledLeavesNothingOld() {
    second.read(id);
    first.bean(Methods.class).evicting(id, Mono.never()).subscribe().dispose();
    eventually(() -> assertThat(second.cached(id)).isNull());
    first.bean(Methods.class).putting(id + 1, Mono.just(1L)).block();
    assertThat(second.cached(id + 1)).isEqualTo(1L);
  }

  @Test
  void methodsOwnReactiveRollbackKeepsNothing() {
    var manager = new CommitsBy(() -> first.stock().store(id, 99));
    first.context().getAutowireCapableBeanFactory().initializeBean(manager, "reactiveManager");
    Mono<Long> undone =
        TransactionalOperator.create(manager)
            .execute(
                status -> {
                  status.setRollbackOnly();
                  return Mono.just(99L);
                })
            .single();
    first.bean(Methods.class).putting(id, undone).block();
    assertThat(second.read(id)).isZero();
  }
}
