package org.pgjcache.benchmarks.drivers;

import java.util.List;
import java.util.stream.Stream;
import org.pgjcache.benchmarks.servers.Route;
import org.pgjcache.benchmarks.stores.Store;
import org.pgjcache.benchmarks.stores.Subject;

/**
 * A put of a key of which other nodes have local copies, so that it waits for them all.
 *
 * @param nodes how many hold the key; they share the writer's JVM
 */
public record HeldKey(int nodes) implements Workload {
  @Override
  public Driver open(Subject subject, Route route) {
    String cache = subject.name();
    List<Store> holders =
        Stream.generate(() -> Subject.DEFAULT.open(cache, route)).limit(nodes).toList();
    return new HeldKeyDriver(subject.open(cache, route), holders);
  }

  @Override
  public boolean needsReset() {
    return true;
  }
}
