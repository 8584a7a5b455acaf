package org.pgjcache.benchmarks.cases;

import static org.pgjcache.benchmarks.stores.Subject.CAFFEINE;
import static org.pgjcache.benchmarks.stores.Subject.DEFAULT;
import static org.pgjcache.benchmarks.stores.Subject.FILTER;
import static org.pgjcache.benchmarks.stores.Subject.JDBC;
import static org.pgjcache.benchmarks.stores.Subject.JEDIS;
import static org.pgjcache.benchmarks.stores.Subject.LOGGED;
import static org.pgjcache.benchmarks.stores.Subject.OFF;
import static org.pgjcache.benchmarks.stores.Subject.REDISSON;
import static org.pgjcache.benchmarks.stores.Subject.SPRING_CAFFEINE;
import static org.pgjcache.benchmarks.stores.Subject.UNCACHED;

import java.util.List;
import java.util.stream.Stream;
import org.pgjcache.benchmarks.drivers.CachedMethod;
import org.pgjcache.benchmarks.drivers.Entities;
import org.pgjcache.benchmarks.drivers.EntityCluster;
import org.pgjcache.benchmarks.drivers.HeldKey;
import org.pgjcache.benchmarks.drivers.KeyValue.Operation;
import org.pgjcache.benchmarks.drivers.Nodes;
import org.pgjcache.benchmarks.drivers.ProductionMix;
import org.pgjcache.benchmarks.drivers.Removal;
import org.pgjcache.benchmarks.servers.Route;

/** Every case, in the order of the report. */
public final class Cases {
  /** How many other nodes read a cache while one node writes keys of its own. */
  public static final List<Integer> CROWDS = List.of(8, 16);

  public static final String MISS_AND_PUT = "miss and put";
  public static final String PRIVATE_PUT = "get and put of a private key";

  private static final int CLUSTER_THREADS = 16;

  public static final List<Case> ALL =
      Stream.of(
              keyValue(),
              acknowledged(),
              privateKeys(),
              productionMixes(),
              hibernate(),
              entityClusters(),
              spring())
          .flatMap(cases -> cases)
          .toList();

  private Cases() {}

  public static Case named(String name) {
    return ALL.stream().filter(one -> one.name().equals(name)).findFirst().orElseThrow();
  }

  public static String name(ProductionMix mix) {
    return Nodes.COUNT + " nodes, " + mix.label();
  }

  public static String name(EntityCluster cluster) {
    return "Hibernate, " + Nodes.COUNT + " nodes, " + cluster.label();
  }

  public static String name(CachedMethod method) {
    return "@Cacheable, " + method.label();
  }

  public static String name(HeldKey held) {
    return "put, 1 thread, "
        + (held.nodes() == 1 ? "1 node holds" : held.nodes() + " nodes hold")
        + " the key";
  }

  public static String among(String write, int readers) {
    return write + ", 1 thread, " + (readers == 0 ? "alone" : readers + " other nodes");
  }

  private static Stream<Case> keyValue() {
    return Stream.of(
        Case.of("get", Operation.GET.plain(), DEFAULT, CAFFEINE, OFF, JDBC, REDISSON, JEDIS)
            .quick(),
        Case.of(
                "get, 1 thread",
                Operation.GET.plain(),
                DEFAULT,
                CAFFEINE,
                OFF,
                JDBC,
                REDISSON,
                JEDIS)
            .on(1),
        Case.of("get, 64 threads", Operation.GET.plain(), DEFAULT, OFF, JDBC, REDISSON, JEDIS)
            .on(64),
        Case.of(
            "get of a mutable object", Operation.GET_OBJECT.plain(), DEFAULT, CAFFEINE, REDISSON),
        Case.of("get of an absent key", Operation.MISS.plain(), FILTER, OFF, REDISSON).quick(),
        Case.of("containsKey", Operation.CONTAINS.plain(), OFF, REDISSON, JEDIS),
        Case.of("put", Operation.PUT.plain(), DEFAULT, OFF, LOGGED, JDBC, REDISSON, JEDIS).quick(),
        Case.of("put, 1 thread", Operation.PUT.plain(), OFF, JDBC, REDISSON, JEDIS).on(1).quick(),
        Case.of("put, 64 threads", Operation.PUT.plain(), OFF, JDBC, REDISSON, JEDIS).on(64),
        Case.of("put of 64 B", Operation.PUT.sized(64), OFF, REDISSON),
        Case.of("put of 16 kB", Operation.PUT.sized(16 << 10), OFF, REDISSON),
        Case.of("put of 1 MB", Operation.PUT.sized(1 << 20), OFF, REDISSON),
        Case.of("remove", new Removal(), OFF, REDISSON, JEDIS),
        Case.of("put then remove", Operation.PUT_AND_REMOVE.plain(), OFF, REDISSON, JEDIS),
        Case.of("increment", Operation.INCREMENT.plain(), OFF, REDISSON, JEDIS),
        Case.of("invoke", Operation.INVOKE.plain(), OFF, REDISSON).quick(),
        Case.of("getAll of 10", Operation.GET_ALL.by(10), OFF, REDISSON),
        Case.of("getAll of 100", Operation.GET_ALL.by(100), OFF, REDISSON, JEDIS).quick(),
        Case.of("getAll of 1,000", Operation.GET_ALL.by(1000), OFF, REDISSON),
        Case.of("putAll of 10", Operation.PUT_ALL.by(10), OFF, REDISSON),
        Case.of("putAll of 100", Operation.PUT_ALL.by(100), OFF, REDISSON, JEDIS).quick(),
        Case.of("putAll of 1,000", Operation.PUT_ALL.by(1000), OFF, REDISSON),
        Case.of("scan of 10,000, 1 thread", Operation.SCAN.plain(), OFF, REDISSON).on(1),
        Case.of("95/5", Operation.MIX.by(5), DEFAULT, REDISSON, JEDIS).quick(),
        Case.of("80/20", Operation.MIX.by(20), DEFAULT, REDISSON, JEDIS),
        Case.of("95/5, two JVMs", Operation.MIX.by(5), DEFAULT, REDISSON).twoJvms().quick(),
        Case.of("50/50, two JVMs", Operation.MIX.by(50), DEFAULT, OFF).twoJvms().quick());
  }

  private static Stream<Case> acknowledged() {
    return Stream.of(acknowledged(1).quick(), acknowledged(2), acknowledged(8), acknowledged(16));
  }

  private static Case acknowledged(int holders) {
    var workload = new HeldKey(holders);
    return Case.of(name(workload), workload, OFF).on(1);
  }

  private static Stream<Case> privateKeys() {
    return Stream.concat(
        aloneAndInCrowds(MISS_AND_PUT, Operation.MISS_AND_PUT),
        aloneAndInCrowds(PRIVATE_PUT, Operation.GET_AND_PUT));
  }

  private static Stream<Case> aloneAndInCrowds(String write, Operation operation) {
    return Stream.concat(
        Stream.of(Case.of(among(write, 0), operation.plain(), DEFAULT).on(1)),
        CROWDS.stream()
            .map(
                nodes ->
                    Case.of(among(write, nodes), operation.plain(), DEFAULT)
                        .on(1)
                        .with(new Case.Company.Readers(nodes))));
  }

  private static Stream<Case> productionMixes() {
    return Stream.of(ProductionMix.values())
        .map(mix -> Case.of(name(mix), mix, DEFAULT, OFF, REDISSON))
        .flatMap(Cases::asCluster);
  }

  private static Stream<Case> hibernate() {
    return Stream.of(
        Case.of(
                "Hibernate find",
                Entities.of(Entities.Operation.FIND),
                DEFAULT,
                UNCACHED,
                CAFFEINE,
                REDISSON)
            .quick(),
        Case.of(
                "Hibernate cold query of 1,000 rows, 1 thread",
                Entities.of(Entities.Operation.COLD_QUERY),
                DEFAULT,
                UNCACHED)
            .on(1)
            .quick(),
        Case.of("Hibernate 95/5, two JVMs", Entities.mix(5), DEFAULT, UNCACHED).twoJvms().quick(),
        Case.of("Hibernate 99/1, two JVMs", Entities.mix(1), DEFAULT, UNCACHED).twoJvms());
  }

  private static Stream<Case> entityClusters() {
    return EntityCluster.all()
        .map(cluster -> Case.of(name(cluster), cluster, DEFAULT, UNCACHED))
        .flatMap(Cases::asCluster);
  }

  private static Stream<Case> asCluster(Case one) {
    return Stream.of(Route.values()).map(one.on(CLUSTER_THREADS)::by);
  }

  private static Stream<Case> spring() {
    return Stream.of(
        cached(CachedMethod.STRING),
        cached(CachedMethod.LONG),
        cached(CachedMethod.TWO_ARGUMENTS).quick());
  }

  private static Case cached(CachedMethod method) {
    return Case.of(name(method), method, DEFAULT, SPRING_CAFFEINE);
  }
}
