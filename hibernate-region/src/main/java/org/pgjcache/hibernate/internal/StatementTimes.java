package org.pgjcache.hibernate.internal;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.OptionalLong;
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
final class StatementTimes implements SessionEventListener {
  private final SharedSessionContractImplementor session;
  private final LongSupplier clock;
  private long oldestOpen;
  private @Nullable Boolean readCommitted;

  StatementTimes(SharedSessionContractImplementor session, LongSupplier clock) {
    this.session = session;
    this.clock = clock;
  }

  @Override
  public void jdbcPrepareStatementStart() {
    if (!connection().getResourceRegistry().hasRegisteredResources()) {
      oldestOpen = clock.getAsLong();
    }
  }

  /** The isolation level may differ from one transaction to the next. */
  void forgetIsolation() {
    readCommitted = null;
  }

  /** Returns a time after the given one, if all that is being read is at least as fresh. */
  OptionalLong after(long time) {
    return oldestOpen > time && isReadCommitted()
        ? OptionalLong.of(oldestOpen)
        : OptionalLong.empty();
  }

  /** Asking may cost a round trip, so it is done only where it can save an offer. */
  private boolean isReadCommitted() {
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
