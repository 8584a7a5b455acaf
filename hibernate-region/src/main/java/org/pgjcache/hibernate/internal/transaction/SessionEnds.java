package org.pgjcache.hibernate.internal.transaction;

import org.hibernate.SessionEventListener;
import org.hibernate.resource.transaction.spi.TransactionObserver;

/**
 * Reports the end of a session and of its flushes, and those of a stateless one's transactions,
 * which Hibernate does not.
 */
@SuppressWarnings("serial") // Hibernate does not serialize a session's listeners
record SessionEnds(SessionState state) implements TransactionObserver, SessionEventListener {
  @Override
  public void afterBegin() {}

  @Override
  public void beforeCompletion() {
    state.transactionCompleting();
  }

  @Override
  public void afterCompletion(boolean successful, boolean delayed) {
    state.transactionCompleted(successful);
  }

  @Override
  public void end() {
    state.sessionClosing();
  }

  @Override
  public void flushEnd(int entities, int collections) {
    state.takeLocks();
  }

  @Override
  public void partialFlushEnd(int entities, int collections) {
    state.takeLocks();
  }
}
