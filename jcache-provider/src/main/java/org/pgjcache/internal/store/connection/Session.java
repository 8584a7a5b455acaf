package org.pgjcache.internal.store.connection;

/** Where statements run: each in a transaction of its own, or all in one. */
public abstract sealed class Session implements WriteTarget permits Database, Transaction {
  /** Returns whether Citus spreads the entries over shards. */
  public abstract boolean isDistributed();

  /** Runs work that changes nothing. */
  public abstract <T> T read(Jdbc.Work<T> work);

  /** Runs work that changes nothing and may take long. */
  public <T> T survey(Jdbc.Work<T> work) {
    return read(work);
  }
}
