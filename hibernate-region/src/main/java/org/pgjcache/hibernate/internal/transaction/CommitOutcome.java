package org.pgjcache.hibernate.internal.transaction;

import java.sql.Connection;
import java.sql.SQLException;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.resource.transaction.spi.TransactionStatus;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.region.SourceDatabase;

/** Tells whether the server has answered a commit. One that it has not may go either way yet. */
final class CommitOutcome {
  private final SharedSessionContractImplementor session;
  private final @Nullable Connection enlisted;

  /** Must be made while the transaction is active. */
  CommitOutcome(SharedSessionContractImplementor session) {
    this.session = session;
    this.enlisted = isJta() ? driversConnection() : null;
  }

  /**
   * A transaction manager may report success when it lost the connection during the commit. The
   * driver closes such a connection, and a pool keeps any other open.
   */
  boolean isConnectionLost() {
    try {
      return enlisted != null && enlisted.isClosed();
    } catch (SQLException e) {
      return true;
    }
  }

  /**
   * A connection that could roll back after its failed commit has had the server's answer.
   * Hibernate passes on no such detail from JTA.
   */
  boolean isKnownRolledBack() {
    if (isJta()) {
      return false;
    }
    TransactionStatus status =
        session
            .getJdbcCoordinator()
            .getLogicalConnection()
            .getPhysicalJdbcTransaction()
            .getStatus();
    return status == TransactionStatus.ROLLED_BACK || status == TransactionStatus.NOT_ACTIVE;
  }

  private boolean isJta() {
    return session.getTransactionCoordinator().getTransactionCoordinatorBuilder().isJta();
  }

  private @Nullable Connection driversConnection() {
    try {
      return SourceDatabase.beneathPool(
              session.getJdbcCoordinator().getLogicalConnection().getPhysicalConnection())
          .orElse(null);
    } catch (SQLException hidden) {
      return null;
    }
  }
}
