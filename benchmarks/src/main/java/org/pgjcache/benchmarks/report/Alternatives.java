package org.pgjcache.benchmarks.report;

import static org.pgjcache.benchmarks.stores.Subject.CAFFEINE;
import static org.pgjcache.benchmarks.stores.Subject.DEFAULT;
import static org.pgjcache.benchmarks.stores.Subject.FILTER;
import static org.pgjcache.benchmarks.stores.Subject.JDBC;
import static org.pgjcache.benchmarks.stores.Subject.JEDIS;
import static org.pgjcache.benchmarks.stores.Subject.OFF;
import static org.pgjcache.benchmarks.stores.Subject.REDISSON;
import static org.pgjcache.benchmarks.stores.Subject.SPRING_CAFFEINE;
import static org.pgjcache.benchmarks.stores.Subject.UNCACHED;

import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.pgjcache.benchmarks.cases.Cases;
import org.pgjcache.benchmarks.drivers.CachedMethod;
import org.pgjcache.benchmarks.drivers.EntityCluster;
import org.pgjcache.benchmarks.drivers.HeldKey;
import org.pgjcache.benchmarks.drivers.ProductionMix;
import org.pgjcache.benchmarks.servers.Route;

/** Which rates are compared with which, and the ratios that we aim for. */
final class Alternatives {
  /** Spring's interceptor is the same for both, and the rest may take as long again. */
  private static final double CACHEABLE_TARGET = 0.5;

  private static final double WRITE_TARGET = 1.5;

  /** Local copies may cost a little where they do not help. */
  private static final double NO_COPIES_TARGET = 0.85;

  /** Nodes that hold other keys may make a write take half as long again. */
  private static final double CROWD_TARGET = 1 / 1.5;

  private static final Pairing LOCAL_GET = new Pairing("get from a local copy", "get", DEFAULT);
  private static final Pairing OBJECT_GET =
      new Pairing("get of a mutable object from a local copy", "get of a mutable object", DEFAULT);
  private static final Pairing ABSENT_GET =
      new Pairing("get of an absent key, with the miss filter", "get of an absent key", FILTER);
  private static final Pairing TABLE_GET = new Pairing("get with no local copies", "get", OFF);
  private static final Pairing MIX_95 = new Pairing("95% gets, 5% puts", "95/5", DEFAULT);
  private static final Pairing PUT = new Pairing("put", "put", OFF);
  private static final Pairing REMOVE = new Pairing("remove", "remove", OFF);
  private static final Pairing PUT_AND_REMOVE =
      new Pairing("put, then remove", "put then remove", OFF);
  private static final Pairing PUT_100 = new Pairing("putAll of 100 keys", "putAll of 100", OFF);
  private static final Pairing FIND =
      new Pairing("Hibernate find of a cached entity", "Hibernate find", DEFAULT);

  /** Redis keeps no local copies, so its plain put does the same job however many nodes read. */
  private static final Pairing ACKNOWLEDGED_PUT =
      new Pairing(
          "put, 1 thread, another node holds the key",
          Cases.name(new HeldKey(1)),
          OFF,
          "put, 1 thread");

  static final List<Alternative> ALL =
      List.of(
          new Alternative(
              "Redis through Redisson's JCache",
              REDISSON,
              withMixes(
                  LOCAL_GET,
                  ABSENT_GET,
                  FIND,
                  MIX_95,
                  new Pairing("95% gets, 5% puts, two JVMs", "95/5, two JVMs", DEFAULT),
                  TABLE_GET,
                  new Pairing("getAll of 100 keys with no local copies", "getAll of 100", OFF),
                  PUT.aimingAt(WRITE_TARGET),
                  new Pairing("invoke", "invoke", OFF).aimingAt(WRITE_TARGET),
                  new Pairing("increment", "increment", OFF).aimingAt(WRITE_TARGET),
                  new Pairing("putAll of 10 keys", "putAll of 10", OFF),
                  PUT_100,
                  new Pairing("putAll of 1,000 keys", "putAll of 1,000", OFF),
                  REMOVE.aimingAt(WRITE_TARGET),
                  PUT_AND_REMOVE.aimingAt(WRITE_TARGET),
                  new Pairing("put of a 16 kB value", "put of 16 kB", OFF).aimingAt(1),
                  ACKNOWLEDGED_PUT)),
          new Alternative(
              "Redis through Jedis",
              JEDIS,
              List.of(
                  LOCAL_GET,
                  MIX_95,
                  new Pairing("80% gets, 20% puts", "80/20", DEFAULT),
                  new Pairing("get with no local copies, 64 threads", "get, 64 threads", OFF),
                  TABLE_GET,
                  new Pairing("put, 64 threads", "put, 64 threads", OFF),
                  PUT,
                  PUT_100,
                  REMOVE,
                  PUT_AND_REMOVE,
                  new Pairing("increment", "increment", OFF),
                  ACKNOWLEDGED_PUT)),
          new Alternative(
              "Caffeine's JCache, in one JVM",
              CAFFEINE,
              List.of(
                  OBJECT_GET,
                  FIND,
                  new Pairing("get of a byte array from a local copy", "get", DEFAULT))),
          new Alternative(
              "Spring's Caffeine cache, in one JVM",
              SPRING_CAFFEINE,
              Stream.of(CachedMethod.values())
                  .map(
                      method ->
                          new Pairing(
                                  "@Cacheable hit, " + method.label(), Cases.name(method), DEFAULT)
                              .aimingAt(CACHEABLE_TARGET))
                  .toList()),
          new Alternative(
              "pgjcache with no local copies", OFF, mixes(mix -> NO_COPIES_TARGET).toList()),
          new Alternative(
              "pgjcache on a lone node",
              DEFAULT,
              Stream.concat(crowds(Cases.MISS_AND_PUT), crowds(Cases.PRIVATE_PUT)).toList()),
          new Alternative(
              "A table through bare JDBC",
              JDBC,
              List.of(TABLE_GET, PUT, new Pairing("put, 1 thread", "put, 1 thread", OFF))),
          new Alternative(
              "Hibernate with no cache",
              UNCACHED,
              withEntityClusters(
                  FIND,
                  new Pairing(
                      "99% finds, 1% updates, two JVMs", "Hibernate 99/1, two JVMs", DEFAULT),
                  new Pairing(
                      "95% finds, 5% updates, two JVMs", "Hibernate 95/5, two JVMs", DEFAULT),
                  new Pairing(
                      "query of 1,000 rows, empty cache, 1 thread",
                      "Hibernate cold query of 1,000 rows, 1 thread",
                      DEFAULT))));

  private Alternatives() {}

  private static List<Pairing> withMixes(Pairing... others) {
    return Stream.concat(
            Stream.of(others),
            mixes(
                mix ->
                    switch (mix) {
                      case CLUSTER_24 -> 10;
                      case CLUSTER_52 -> 2;
                      case CLUSTER_29, CLUSTER_14 -> 1.5;
                    }))
        .toList();
  }

  private static Stream<Pairing> mixes(ToDoubleFunction<ProductionMix> target) {
    return Stream.of(Route.values())
        .flatMap(
            route ->
                Stream.of(ProductionMix.values())
                    .map(
                        mix ->
                            byDefault(route.label(Cases.name(mix)))
                                .aimingAt(target.applyAsDouble(mix))));
  }

  private static List<Pairing> withEntityClusters(Pairing... others) {
    return Stream.concat(
            Stream.of(others),
            Stream.of(Route.values())
                .flatMap(
                    route ->
                        EntityCluster.all()
                            .map(
                                cluster ->
                                    byDefault(route.label(Cases.name(cluster)))
                                        .aimingAt(target(cluster, route)))))
        .toList();
  }

  private static double target(EntityCluster cluster, Route route) {
    double onLoopback = cluster.rows() == EntityCluster.Rows.OWN ? 2 : 1;
    return route == Route.LOOPBACK ? onLoopback : 1.5 * onLoopback;
  }

  private static Stream<Pairing> crowds(String write) {
    return Cases.CROWDS.stream()
        .map(nodes -> Cases.among(write, nodes))
        .map(
            name -> new Pairing(name, name, DEFAULT, Cases.among(write, 0)).aimingAt(CROWD_TARGET));
  }

  private static Pairing byDefault(String name) {
    return new Pairing(name, name, DEFAULT);
  }
}
