package org.pgjcache.internal.store.connection;

/** Runs writes, and must be told which of them can be tried again. */
public interface WriteTarget {
  /** Runs a write that may safely happen twice. */
  <T> T repeatable(Jdbc.Work<T> work);

  /** Runs a write that is not tried again unless it is known not to have happened. */
  <T> T write(Jdbc.Work<T> work);
}
