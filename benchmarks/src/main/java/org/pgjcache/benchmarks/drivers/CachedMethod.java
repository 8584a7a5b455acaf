package org.pgjcache.benchmarks.drivers;

import org.pgjcache.benchmarks.servers.Route;
import org.pgjcache.benchmarks.stores.Subject;

/** A hit through {@code @Cacheable}, by the kind of key that Spring makes of the arguments. */
public enum CachedMethod implements Workload {
  STRING("String key"),
  LONG("Long key"),
  TWO_ARGUMENTS("two arguments");

  private final String label;

  CachedMethod(String label) {
    this.label = label;
  }

  public String label() {
    return label;
  }

  @Override
  public Driver open(Subject subject, Route route) {
    return new SpringDriver(this, subject, route);
  }

  @Override
  public boolean staysInMemory(Subject subject) {
    return true;
  }
}
