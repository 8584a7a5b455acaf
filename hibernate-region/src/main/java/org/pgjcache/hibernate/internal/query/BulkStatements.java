package org.pgjcache.hibernate.internal.query;

import java.util.Collections;
import java.util.Set;
import java.util.WeakHashMap;
import org.hibernate.SessionEventListener;
import org.hibernate.StatelessSession;
import org.hibernate.engine.spi.SharedSessionContractImplementor;

/**
 * Notices a stateless session's bulk statements, which Hibernate reports to the query cache neither
 * by an event nor by their tables. Each is taken to change every table.
 */
public final class BulkStatements {
  /** The call that starts a bulk statement is fewer frames than this above its preparation. */
  private static final int DEPTH = 48;

  /** A session that shares a connection has its statements reported to the one that owns it. */
  @SuppressWarnings("ThreadLocalUsage") // each factory has its own sessions
  private final ThreadLocal<Set<SharedSessionContractImplementor>> stateless =
      ThreadLocal.withInitial(() -> Collections.newSetFromMap(new WeakHashMap<>()));

  /** Takes a session that is under construction, and returns the listener that it will need. */
  public SessionEventListener listenerFor(SharedSessionContractImplementor session) {
    if (session instanceof StatelessSession) {
      stateless.get().removeIf(SharedSessionContractImplementor::isClosed);
      stateless.get().add(session);
    }
    return new SessionEventListener() {
      private static final long serialVersionUID = 1;

      @Override
      public void jdbcPrepareStatementStart() {
        if (servesStatelessSession(session) && isInBulkStatement()) {
          TableTimestamps.announce(session, TableTimestamps.ANY_TABLE);
        }
      }
    };
  }

  @SuppressWarnings("ReferenceEquality")
  private boolean servesStatelessSession(SharedSessionContractImplementor owner) {
    return owner.isStatelessSession()
        || stateless.get().stream()
            .anyMatch(
                other ->
                    !other.isClosed() && other.getJdbcCoordinator() == owner.getJdbcCoordinator());
  }

  private static boolean isInBulkStatement() {
    return StackWalker.getInstance()
        .walk(
            frames ->
                frames
                    .limit(DEPTH)
                    .anyMatch(
                        frame ->
                            frame.getClassName().startsWith("org.hibernate.query.")
                                && frame.getMethodName().endsWith("xecuteUpdate")));
  }
}
