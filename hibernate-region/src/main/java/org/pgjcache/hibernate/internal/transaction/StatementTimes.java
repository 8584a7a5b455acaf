package org.pgjcache.hibernate.internal.transaction;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.function.LongSupplier;
import org.hibernate.SessionEventListener;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.resource.jdbc.spi.LogicalConnectionImplementor;
import org.jspecify.annotations.Nullable;

/**
 * When the statements that a session is reading from began. At READ COMMITTED their rows are that
 * fresh, however old the transaction is.
 */
@SuppressWarnings("serial") // Hibernate does not serialize a session's listeners
public final class StatementTimes implements SessionEventListener {
  private final SharedSessionContractImplementor session;
  private final LongSupplier clock;
  private long oldestOpen;
  private long count;
  private @Nullable Boolean readCommitted;

  StatementTimes(SharedSessionContractImplementor session, LongSupplier clock) {
    this.session = session;
    this.clock = clock;
  }

  @Override
  public void jdbcPrepareStatementStart() {
    oldestOpen = oldestFromNow();
    count++;
  }

  /** Returns how many statements the session has begun since this began to watch. */
  public long count() {
    return count;
  }

  /** The isolation level may differ from one transaction to the next. */
  void forgetIsolation() {
    readCommitted = null;
  }

  /** Returns a time at or before the start of every open statement, or 0 if none is known. */
  public long oldestOpen() {
    return oldestOpen;
  }

  /** Does the same for those that are open and those still to come. */
  long oldestFromNow() {
    return connection().getResourceRegistry().hasRegisteredResources()
        ? oldestOpen
        : clock.getAsLong();
  }

  /** Asking may cost a round trip, so it is done only where it can save an offer. */
  public boolean isReadCommitted() {
    if (readCommitted == null && connection().isPhysicallyConnected()) {
      try {
        readCommitted =
            connection().getPhysicalConnection().getTransactionIsolation()
                == Connection.TRANSACTION_READ_COMMITTED;
      } catch (SQLException unknown) {
        readCommitted = false;
      }
    }
    return Boolean.TRUE.equals(readCommitted);
  }

  private LogicalConnectionImplementor connection() {
    return session.getJdbcCoordinator().getLogicalConnection();
  }
}
