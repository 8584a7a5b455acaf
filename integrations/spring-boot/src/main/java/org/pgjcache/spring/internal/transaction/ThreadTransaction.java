package org.pgjcache.spring.internal.transaction;

import java.util.Map;
import java.util.OptionalLong;
import java.util.WeakHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** Follows one of Spring's thread-bound transactions, and ends its cache changes with it. */
final class ThreadTransaction implements TransactionSynchronization {
  private static final Object KEY = ThreadTransaction.class;

  private final Deferred changes;
  private final Map<Object, Long> savepoints = new WeakHashMap<>(0);
  private @Nullable CommitWatcher watcher;

  private ThreadTransaction(OptionalLong began) {
    changes = new Deferred(began);
  }

  static Scope current() {
    if (!TransactionSynchronizationManager.isActualTransactionActive()) {
      return Immediate.NO_TRANSACTION;
    }
    if (!TransactionSynchronizationManager.isSynchronizationActive()) {
      return Immediate.AFTER_TRANSACTION;
    }
    // A manager that is no bean does not tell us when its transactions begin.
    ThreadTransaction transaction =
        TransactionSynchronizationManager.getResource(KEY) instanceof ThreadTransaction known
            ? known
            : follow(
                BoundResources.readsAfresh()
                    ? OptionalLong.of(System.nanoTime())
                    : OptionalLong.empty());
    return transaction.changes.hasEnded() ? Immediate.AFTER_TRANSACTION : transaction.changes;
  }

  /** Follows the transaction that has just begun, unless it joined one. */
  static void begin(long began) {
    if (TransactionSynchronizationManager.isActualTransactionActive()
        && TransactionSynchronizationManager.isSynchronizationActive()
        && !TransactionSynchronizationManager.hasResource(KEY)) {
      follow(OptionalLong.of(began));
    }
  }

  private static ThreadTransaction follow(OptionalLong began) {
    var transaction = new ThreadTransaction(began);
    TransactionSynchronizationManager.registerSynchronization(transaction);
    transaction.resume();
    return transaction;
  }

  /** First, so that the application's own callbacks find the caches up to date. */
  @Override
  public int getOrder() {
    return HIGHEST_PRECEDENCE;
  }

  @Override
  public void suspend() {
    TransactionSynchronizationManager.unbindResourceIfPossible(KEY);
  }

  @Override
  public void resume() {
    TransactionSynchronizationManager.bindResource(KEY, this);
  }

  @Override
  public void savepoint(Object savepoint) {
    savepoints.put(savepoint, changes.mark());
  }

  @Override
  public void savepointRollback(Object savepoint) {
    changes.undoAfter(savepoints.getOrDefault(savepoint, 0L));
  }

  @Override
  public void beforeCommit(boolean readOnly) {
    watcher = readOnly ? null : CommitWatcher.Current.get();
    if (watcher != null) {
      watcher.beforeCommit(changes);
    }
    changes.lock();
  }

  @Override
  public void afterCommit() {
    changes.end(Ending.COMMITTED);
  }

  /** Spring also reports a rollback where a commit threw, and so may yet succeed. */
  @Override
  public void afterCompletion(int status) {
    suspend();
    if (status == STATUS_COMMITTED) {
      changes.end(Ending.COMMITTED);
    } else if (((watcher == null || !watcher.holdsLocks()) && !changes.holdsLocks())
        || BoundResources.stillAnswer()) {
      changes.end(Ending.FAILED);
    } else {
      changes.end(Ending.UNKNOWN);
      if (watcher != null) {
        watcher.outcomeUnknown();
      }
    }
  }
}
