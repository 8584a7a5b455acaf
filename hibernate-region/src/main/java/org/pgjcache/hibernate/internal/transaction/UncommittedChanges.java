package org.pgjcache.hibernate.internal.transaction;

import java.sql.SQLException;
import java.util.HashMap;
import java.util.Map;
import org.hibernate.JDBCException;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.jdbc.ReturningWork;
import org.hibernate.resource.jdbc.spi.LogicalConnectionImplementor;
import org.pgjcache.internal.region.RegionFollower;
import org.pgjcache.internal.region.RegionWatch;

/**
 * What a transaction has changed by any means, plain SQL included. Only the database knows that,
 * and is asked again after each statement. No eviction follows a rollback, so what may show such a
 * change is never offered.
 */
public final class UncommittedChanges {
  private final SharedSessionContractImplementor session;
  private final SessionState state;
  private final Map<Object, Boolean> answers = new HashMap<>();
  private long askedAfter;

  UncommittedChanges(SharedSessionContractImplementor session, SessionState state) {
    this.session = session;
    this.state = state;
  }

  public boolean exist() {
    return ask(this, RegionFollower::hasWritten);
  }

  public boolean touch(RegionWatch watch) {
    return exist() && ask(watch, watch::isChangedOn);
  }

  private boolean ask(Object subject, ReturningWork<Boolean> question) {
    long statements = state.statements().count();
    if (statements != askedAfter) {
      askedAfter = statements;
      answers.clear();
    }
    return answers.computeIfAbsent(
        subject,
        same -> {
          try {
            return mayBeInTransaction() && session.doReturningWork(question);
          } catch (JDBCException abortedTheTransaction) {
            throw abortedTheTransaction;
          } catch (SQLException | RuntimeException unknown) {
            return true;
          }
        });
  }

  private boolean mayBeInTransaction() throws SQLException {
    LogicalConnectionImplementor connection = session.getJdbcCoordinator().getLogicalConnection();
    return state.isInTransaction()
        || (connection.isPhysicallyConnected()
            && !connection.getPhysicalConnection().getAutoCommit());
  }
}
