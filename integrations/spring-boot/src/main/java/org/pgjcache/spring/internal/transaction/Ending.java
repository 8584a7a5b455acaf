package org.pgjcache.spring.internal.transaction;

/** How a transaction ended. */
public enum Ending {
  COMMITTED,
  /** It is over, and did not commit as far as anyone was told. */
  FAILED,
  /** Its commit may still be on its way. */
  UNKNOWN
}
