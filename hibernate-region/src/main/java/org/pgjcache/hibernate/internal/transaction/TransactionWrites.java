package org.pgjcache.hibernate.internal.transaction;

import java.util.Collections;
import java.util.HashSet;
import java.util.Set;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.region.OwnChanges;

/**
 * What one transaction has written. Locks keep out the uncommitted state of the entries that it
 * changed, and this tells what else of its reading may be uncommitted.
 */
public final class TransactionWrites {
  private final Set<String> tables = new HashSet<>();
  private final Set<SessionState> inserters = new HashSet<>();
  private final Set<Object> emptied = new HashSet<>();
  private @Nullable OwnChanges ownChanges;
  private boolean statelessInserts;

  public void noteTable(String table) {
    tables.add(table);
  }

  public void noteInsert(SharedSessionContractImplementor session) {
    inserters.add(SessionState.own(session));
    statelessInserts |= session.isStatelessSession();
  }

  /** Notes that the transaction leaves no value under this key. */
  public void noteEmptied(Object subject) {
    emptied.add(subject);
  }

  public boolean isEmptied(Object subject) {
    return emptied.contains(subject);
  }

  public OwnChanges ownChanges() {
    if (ownChanges == null) {
      ownChanges = new OwnChanges();
    }
    return ownChanges;
  }

  public boolean isEmpty() {
    return tables.isEmpty();
  }

  public boolean touches(Set<String> others) {
    return !Collections.disjoint(tables, others);
  }

  /** Hibernate offers no row that a session inserted, but knows only of a stateful one's own. */
  boolean hasInsertsUnknownTo(SharedSessionContractImplementor session) {
    return statelessInserts
        || inserters.size() > (inserters.contains(SessionState.own(session)) ? 1 : 0);
  }
}
