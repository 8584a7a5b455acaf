package org.pgjcache.benchmarks.drivers;

import org.pgjcache.benchmarks.servers.Route;
import org.pgjcache.benchmarks.stores.Subject;

/** A remove of a key that exists. */
public record Removal() implements Workload {
  @Override
  public Driver open(Subject subject, Route route) {
    return new RemovalDriver(subject.open(subject.name(), route));
  }

  @Override
  public boolean needsReset() {
    return true;
  }
}
