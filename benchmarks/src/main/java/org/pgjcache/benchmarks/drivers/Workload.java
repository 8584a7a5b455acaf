package org.pgjcache.benchmarks.drivers;

import org.pgjcache.benchmarks.servers.Route;
import org.pgjcache.benchmarks.stores.Subject;

/** What a case does, whatever the subject. */
public interface Workload {
  Driver open(Subject subject, Route route);

  /** Returns whether the subject answers every step from memory, so that inlining decides. */
  default boolean staysInMemory(Subject subject) {
    return false;
  }

  /** Returns whether {@link Driver#reset} must run before each step. */
  default boolean needsReset() {
    return false;
  }
}
