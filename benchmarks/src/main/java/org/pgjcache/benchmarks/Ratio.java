package org.pgjcache.benchmarks;

import static org.pgjcache.benchmarks.Subject.CAFFEINE;
import static org.pgjcache.benchmarks.Subject.DEFAULT;
import static org.pgjcache.benchmarks.Subject.FILTER;
import static org.pgjcache.benchmarks.Subject.JDBC;
import static org.pgjcache.benchmarks.Subject.JEDIS;
import static org.pgjcache.benchmarks.Subject.OFF;
import static org.pgjcache.benchmarks.Subject.REDISSON;
import static org.pgjcache.benchmarks.Subject.SPRING_CAFFEINE;
import static org.pgjcache.benchmarks.Subject.UNCACHED;

import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.Stream;

/** pgjcache's rate beside an alternative's, for the same work in the same run. */
record Ratio(String workload, double ours, double theirs, OptionalDouble target) {
  /** Spring's interceptor is the same for both, and the rest may take as long again. */
  private static final double CACHEABLE_TARGET = 0.5;

  private static final Workload LOCAL_GET = new Workload("get from a local copy", "get", DEFAULT);
  private static final Workload OBJECT_GET =
      new Workload("get of a mutable object from a local copy", "get of a mutable object", DEFAULT);
  private static final Workload ABSENT_GET =
      new Workload("get of an absent key, with the miss filter", "get of an absent key", FILTER);
  private static final Workload TABLE_GET = new Workload("get with no local copies", "get", OFF);
  private static final Workload MIX_95 = new Workload("95% gets, 5% puts", "95/5", DEFAULT);
  private static final Workload PUT = new Workload("put", "put", OFF);
  private static final Workload REMOVE = new Workload("put, then remove", "put then remove", OFF);
  private static final Workload PUT_100 = new Workload("putAll of 100 keys", "putAll of 100", OFF);
  private static final Workload FIND =
      new Workload("Hibernate find of a cached entity", "Hibernate find", DEFAULT);

  /** Redis keeps no local copies, so its plain put does the same job however many nodes read. */
  private static final Workload ACKNOWLEDGED_PUT =
      new Workload(
          "put, 1 thread, another node has local copies",
          "put, 1 thread, 1 subscribed",
          OFF,
          "put, 1 thread");

  static final List<Alternative> ALTERNATIVES =
      List.of(
          new Alternative(
              "Redis through Redisson's JCache",
              REDISSON,
              List.of(
                  LOCAL_GET,
                  ABSENT_GET,
                  FIND,
                  MIX_95,
                  new Workload("95% gets, 5% puts, two JVMs", "95/5, two JVMs", DEFAULT),
                  TABLE_GET,
                  new Workload("getAll of 100 keys with no local copies", "getAll of 100", OFF),
                  PUT,
                  new Workload("invoke", "invoke", OFF),
                  new Workload("putAll of 10 keys", "putAll of 10", OFF),
                  PUT_100,
                  new Workload("putAll of 1,000 keys", "putAll of 1,000", OFF),
                  REMOVE,
                  new Workload("put of a 16 kB value", "put of 16 kB", OFF),
                  ACKNOWLEDGED_PUT)),
          new Alternative(
              "Redis through Jedis",
              JEDIS,
              List.of(
                  LOCAL_GET,
                  MIX_95,
                  new Workload("80% gets, 20% puts", "80/20", DEFAULT),
                  new Workload("get with no local copies, 64 threads", "get, 64 threads", OFF),
                  TABLE_GET,
                  new Workload("put, 64 threads", "put, 64 threads", OFF),
                  PUT,
                  PUT_100,
                  REMOVE,
                  new Workload("increment", "increment", OFF),
                  ACKNOWLEDGED_PUT)),
          new Alternative(
              "Caffeine's JCache, in one JVM",
              CAFFEINE,
              List.of(
                  OBJECT_GET,
                  FIND,
                  new Workload("get of a byte array from a local copy", "get", DEFAULT))),
          new Alternative(
              "Spring's Caffeine cache, in one JVM",
              SPRING_CAFFEINE,
              Stream.of("String key", "Long key", "two arguments")
                  .map(
                      key ->
                          new Workload("@Cacheable hit, " + key, "@Cacheable, " + key, DEFAULT)
                              .aimingAt(CACHEABLE_TARGET))
                  .toList()),
          new Alternative(
              "A table through bare JDBC",
              JDBC,
              List.of(TABLE_GET, PUT, new Workload("put, 1 thread", "put, 1 thread", OFF))),
          new Alternative(
              "Hibernate with no cache",
              UNCACHED,
              List.of(
                  FIND,
                  new Workload(
                      "99% finds, 1% updates, two JVMs", "Hibernate 99/1, two JVMs", DEFAULT),
                  new Workload(
                      "95% finds, 5% updates, two JVMs", "Hibernate 95/5, two JVMs", DEFAULT),
                  new Workload(
                      "query of 1,000 rows, empty cache, 1 thread",
                      "Hibernate cold query of 1,000 rows, 1 thread",
                      DEFAULT))));

  /** What a user might choose instead of pgjcache, and the workloads to compare the two on. */
  record Alternative(String label, Subject subject, List<Workload> workloads) {
    /** Leaves out the workloads that a partial run did not measure. */
    List<Ratio> ratios(List<Measurement> results) {
      return workloads.stream()
          .flatMap(workload -> workload.against(subject, results).stream())
          .toList();
    }
  }

  /**
   * Which rates to compare.
   *
   * @param label for readers who do not know the cases' names
   * @param ours how pgjcache is configured
   * @param target the least ratio that we aim for, if there is one
   */
  record Workload(
      String label, String ourCase, Subject ours, String theirCase, OptionalDouble target) {
    Workload(String label, String ourCase, Subject ours, String theirCase) {
      this(label, ourCase, ours, theirCase, OptionalDouble.empty());
    }

    Workload(String label, String sharedCase, Subject ours) {
      this(label, sharedCase, ours, sharedCase);
    }

    Workload aimingAt(double ratio) {
      return new Workload(label, ourCase, ours, theirCase, OptionalDouble.of(ratio));
    }

    Optional<Ratio> against(Subject alternative, List<Measurement> results) {
      return rate(results, ourCase, ours)
          .flatMap(
              ourRate ->
                  rate(results, theirCase, alternative)
                      .map(theirRate -> new Ratio(label, ourRate, theirRate, target)));
    }
  }

  double value() {
    return ours / theirs;
  }

  boolean isLoss() {
    return ours < theirs;
  }

  private static Optional<Double> rate(List<Measurement> results, String name, Subject subject) {
    return results.stream()
        .filter(result -> result.benchmark().name().equals(name) && result.subject() == subject)
        .findFirst()
        .map(Measurement::rate);
  }
}
