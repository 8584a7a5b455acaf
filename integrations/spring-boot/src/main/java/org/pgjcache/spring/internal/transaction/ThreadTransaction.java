package org.pgjcache.spring.internal.transaction;

import static java.util.Objects.requireNonNullElse;

import java.sql.Connection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.WeakHashMap;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.framework.FollowedTables;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** Follows one of Spring's thread-bound transactions, and ends its cache changes with it. */
final class ThreadTransaction implements TransactionSynchronization {
  private static final Object KEY = ThreadTransaction.class;

  private static final ThreadLocal<@Nullable ThreadTransaction> SUSPENDED = new ThreadLocal<>();

  private final Deferred changes;
  private final Map<Object, Long> savepoints = new WeakHashMap<>(0);
  private @Nullable CommitWatcher watcher;
  private @Nullable ThreadTransaction suspendedBefore;
  private List<Object> heldWhenSuspended = List.of();
  private List<Connection> committingOn = List.of();
  private final boolean readOnly;
  private boolean committing;
  private boolean aborted;
  private boolean callbacksReturned = true;

  private ThreadTransaction(OptionalLong began) {
    changes = new Deferred(began, stillOpen());
    readOnly = TransactionSynchronizationManager.isCurrentTransactionReadOnly();
  }

  /** Returns the changes of a transaction that another manager's has suspended in name only. */
  private static @Nullable Deferred stillOpen() {
    for (ThreadTransaction outer = SUSPENDED.get(); outer != null; outer = outer.suspendedBefore) {
      if (!Collections.disjoint(outer.heldWhenSuspended, BoundResources.connectionHolders())
          && !outer.changes.hasEnded()) {
        return outer.changes;
      }
    }
    return null;
  }

  static Scope current() {
    if (!TransactionSynchronizationManager.isActualTransactionActive()) {
      return requireNonNullElse(stillOpen(), Immediate.NO_TRANSACTION);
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
    TransactionSynchronizationManager.bindResource(KEY, transaction);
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
    Detours.noteSuspension();
    heldWhenSuspended = BoundResources.connectionHolders();
    suspendedBefore = SUSPENDED.get();
    SUSPENDED.set(this);
  }

  @Override
  public void resume() {
    TransactionSynchronizationManager.bindResource(KEY, this);
    SUSPENDED.set(suspendedBefore);
  }

  @Override
  public void savepoint(Object savepoint) {
    savepoints.put(savepoint, changes.mark());
  }

  @Override
  public void savepointRollback(Object savepoint) {
    Detours.noteRollback();
    changes.undoAfter(savepoints.getOrDefault(savepoint, 0L));
  }

  @Override
  public void beforeCommit(boolean readOnly) {
    committing = true;
    watcher = readOnly ? null : CommitWatcher.Current.get();
    if (watcher != null) {
      watcher.beforeCommit(changes);
      if (watcher.holdsLocks()) {
        watchCallbacks();
      }
    }
    changes.lock();
  }

  @Override
  public void beforeCompletion() {
    if (committing && (watcher != null || changes.holdsLocks() || changes.hasValues())) {
      committingOn = BoundResources.connections();
      aborted = committingOn.stream().anyMatch(BoundResources::isAborted);
    }
  }

  @Override
  public void afterCommit() {
    changes.end(aborted ? Ending.FAILED : Ending.COMMITTED);
    if (!readOnly) {
      FollowedTables.catchUp();
    }
  }

  /** Spring also reports a rollback where a commit threw, and so may yet succeed. */
  @Override
  public void afterCompletion(int status) {
    TransactionSynchronizationManager.unbindResourceIfPossible(KEY);
    boolean locked = changes.holdsLocks() || (watcher != null && watcher.holdsLocks());
    // Tags are locked long before any commit is tried.
    boolean neverTried = !committing && status == STATUS_ROLLED_BACK;
    Ending ending =
        status == STATUS_COMMITTED && !aborted
            ? Ending.COMMITTED
            : !locked || neverTried || aborted || BoundResources.stillAnswer(committingOn)
                ? Ending.FAILED
                : Ending.UNKNOWN;
    if (ending != Ending.COMMITTED && !readOnly) {
      Detours.noteRollback();
    }
    changes.end(ending);
    if (watcher != null
        && (ending == Ending.UNKNOWN || (ending == Ending.COMMITTED && !callbacksReturned))) {
      watcher.resultLost(ending);
    }
  }

  /** If one of the application's callbacks throws, Spring skips those behind it. */
  private void watchCallbacks() {
    callbacksReturned = false;
    TransactionSynchronizationManager.registerSynchronization(
        new TransactionSynchronization() {
          @Override
          public void afterCommit() {
            callbacksReturned = true;
          }
        });
  }
}
