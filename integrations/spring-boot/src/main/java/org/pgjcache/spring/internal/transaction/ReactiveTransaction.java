package org.pgjcache.spring.internal.transaction;

import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.framework.FollowedTables;
import org.springframework.transaction.reactive.TransactionContext;
import org.springframework.transaction.reactive.TransactionSynchronization;
import org.springframework.transaction.reactive.TransactionSynchronizationManager;
import reactor.core.publisher.Mono;
import reactor.util.context.ContextView;

/**
 * Follows one of Spring's reactive transactions. When it began is unknown, so its evictions take
 * effect and its values are not kept.
 */
final class ReactiveTransaction implements TransactionSynchronization {
  private final Deferred changes = new Deferred(OptionalLong.empty());
  private volatile boolean committing;

  /** Returns the scope of a subscriber's transaction, or null if it has none. */
  static @Nullable Scope in(Object reactorContext) {
    var context = (ContextView) reactorContext;
    if (!context.hasKey(TransactionContext.class)) {
      return null;
    }
    var manager = new TransactionSynchronizationManager(context.get(TransactionContext.class));
    if (!manager.isActualTransactionActive()) {
      return null;
    }
    if (!manager.isSynchronizationActive()) {
      return Immediate.AFTER_TRANSACTION;
    }
    synchronized (context.<TransactionContext>get(TransactionContext.class)) {
      for (TransactionSynchronization known : manager.getSynchronizations()) {
        if (known instanceof ReactiveTransaction ours) {
          return ours.changes;
        }
      }
      var transaction = new ReactiveTransaction();
      manager.registerSynchronization(transaction);
      return transaction.changes;
    }
  }

  @Override
  public Mono<Void> beforeCommit(boolean readOnly) {
    committing = true;
    return inBackground(changes::lock);
  }

  @Override
  public Mono<Void> afterCompletion(int status) {
    // Once a commit has been sent, any failure leaves it in doubt.
    return inBackground(
        () -> {
          changes.end(
              status == STATUS_COMMITTED
                  ? Ending.COMMITTED
                  : (committing || status != STATUS_ROLLED_BACK) && changes.holdsLocks()
                      ? Ending.UNKNOWN
                      : Ending.FAILED);
          FollowedTables.catchUp();
        });
  }

  private static Mono<Void> inBackground(Runnable work) {
    return Mono.fromFuture(
            () ->
                Background.PLAIN.step(
                    () -> {
                      work.run();
                      return true;
                    }),
            true)
        .then();
  }
}
