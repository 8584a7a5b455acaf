package org.pgjcache.spring;

import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.reactive.AbstractReactiveTransactionManager;
import org.springframework.transaction.reactive.GenericReactiveTransaction;
import org.springframework.transaction.reactive.TransactionSynchronizationManager;
import reactor.core.publisher.Mono;

/** A reactive transaction whose change becomes visible at its commit. */
@SuppressWarnings("serial")
final class CommitsBy extends AbstractReactiveTransactionManager {
  private final Runnable change;

  CommitsBy(Runnable change) {
    this.change = change;
  }

  @Override
  protected Object doGetTransaction(TransactionSynchronizationManager manager) {
    return new Object();
  }

  @Override
  protected Mono<Void> doBegin(
      TransactionSynchronizationManager manager,
      Object transaction,
      TransactionDefinition definition) {
    return Mono.empty();
  }

  @Override
  protected Mono<Void> doCommit(
      TransactionSynchronizationManager manager, GenericReactiveTransaction status) {
    return Mono.fromRunnable(change);
  }

  @Override
  protected Mono<Void> doRollback(
      TransactionSynchronizationManager manager, GenericReactiveTransaction status) {
    return Mono.empty();
  }
}
