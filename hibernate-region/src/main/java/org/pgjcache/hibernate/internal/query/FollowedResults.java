package org.pgjcache.hibernate.internal.query;

import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.pgjcache.hibernate.internal.follow.TableFollower;
import org.pgjcache.hibernate.internal.transaction.SessionState;

/**
 * What following tables adds to a query's result. Hibernate checks only the tables that it knows a
 * query to read, which leaves out those of native SQL, formulas and restrictions. So the entry also
 * has its time, and the mapped tables that its SQL names.
 */
record FollowedResults(TableFollower tables) {
  boolean mayOffer(SharedSessionContractImplementor session) {
    return tables.reaches(session) && !SessionState.of(session).uncommitted().exist();
  }

  Object[] extend(Object[] entry, Object query, long began) {
    return new Object[] {entry[0], entry[1], began, tables.namedBy(query).toArray(String[]::new)};
  }

  /** Returns whether the session may have the entry, and notes that it does. */
  boolean admit(Object[] entry, SharedSessionContractImplementor session) {
    boolean isCurrent =
        entry.length == 4
            && session
                .getFactory()
                .getCache()
                .getTimestampsCache()
                .isUpToDate((String[]) entry[3], (Long) entry[2], session);
    if (isCurrent) {
      SessionState.provenance(session).noteCachedQuery();
    }
    return isCurrent;
  }
}
