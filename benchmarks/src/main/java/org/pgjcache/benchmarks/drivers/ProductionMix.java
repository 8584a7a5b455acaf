package org.pgjcache.benchmarks.drivers;

import org.pgjcache.benchmarks.servers.Route;
import org.pgjcache.benchmarks.stores.Subject;

/**
 * The shares of operations, the skew and the mean value size of four production caches, rounded
 * from the statistics that Twitter published for March 2020 (github.com/twitter/cache-trace). The
 * traces themselves are not replayed, and every write that is no delete counts as a put.
 */
public enum ProductionMix implements Workload {
  CLUSTER_24(99, 0, 1.37, 699),
  CLUSTER_52(93, 0, 1.21, 273),
  CLUSTER_29(87, 0, 1.23, 799),
  CLUSTER_14(65, 22, 1.30, 414);

  /** In a hundred operations. The rest are puts. */
  final int gets;

  final int removes;
  final double exponent;
  final int size;

  ProductionMix(int gets, int removes, double exponent, int size) {
    this.gets = gets;
    this.removes = removes;
    this.exponent = exponent;
    this.size = size;
  }

  public String label() {
    return gets + "% gets" + (removes == 0 ? "" : ", " + removes + "% removes");
  }

  @Override
  public Driver open(Subject subject, Route route) {
    return new Nodes(node -> new MixDriver(this, subject.open(subject.name(), route)));
  }
}
