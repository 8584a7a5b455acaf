package org.pgjcache.hibernate.internal.transaction;

import org.hibernate.SessionEventListener;
import org.hibernate.resource.transaction.spi.TransactionObserver;

/** Reports the ends of a stateless session and its transactions, which Hibernate does not. */
@SuppressWarnings("serial") // Hibernate does not serialize a session's listeners
record StatelessEnds(SessionState state) implements TransactionObserver, SessionEventListener {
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
}
