package org.pgjcache.benchmarks;

import java.util.List;
import java.util.Optional;

/**
 * A ratio between two rates of one run, and what it should reach.
 *
 * @param factor scales the first rate, where its operation does the work of many
 */
record Target(
    String name,
    String benchmark,
    Subject subject,
    double factor,
    String baselineBenchmark,
    Subject baseline,
    double least) {
  static final List<Target> ALL =
      List.of(
          of("near hit / Redisson", "get", Subject.DEFAULT, Subject.REDISSON, 100),
          of("near hit / Caffeine JCache by value", "get", Subject.DEFAULT, Subject.CAFFEINE, 1),
          of("95/5, one node / Redisson", "95/5", Subject.DEFAULT, Subject.REDISSON, 8),
          of("95/5, two JVMs / Redisson", "95/5, two JVMs", Subject.DEFAULT, Subject.REDISSON, 3),
          of("get, near cache off / Redisson", "get", Subject.OFF, Subject.REDISSON, 1.3),
          of("get, near cache off / bare JDBC", "get", Subject.OFF, Subject.JDBC, 0.85),
          of("put, near cache off / Redisson", "put", Subject.OFF, Subject.REDISSON, 1),
          of("invoke, near cache off / Redisson", "invoke", Subject.OFF, Subject.REDISSON, 1.3),
          of("getAll of 100 / Redisson", "getAll of 100", Subject.OFF, Subject.REDISSON, 1.2),
          of("putAll of 100 / Redisson", "putAll of 100", Subject.OFF, Subject.REDISSON, 1.2),
          new Target(
              "keys by putAll of 100 / by single puts",
              "putAll of 100",
              Subject.OFF,
              100,
              "put",
              Subject.OFF,
              10),
          new Target(
              "acknowledged put / unshared put, 1 thread",
              "put, 1 thread, 1 subscribed",
              Subject.OFF,
              1,
              "put, 1 thread",
              Subject.OFF,
              0.25),
          linear(8),
          linear(16),
          of(
              "50/50, two JVMs / near cache off",
              "50/50, two JVMs",
              Subject.DEFAULT,
              Subject.OFF,
              0.7),
          of(
              "absent key, miss filter / unfiltered",
              "get of an absent key",
              Subject.FILTER,
              Subject.OFF,
              100),
          of(
              "get, 64 threads, near cache off / Jedis",
              "get, 64 threads",
              Subject.OFF,
              Subject.JEDIS,
              1),
          of("put, 64 threads / Jedis", "put, 64 threads", Subject.OFF, Subject.JEDIS, 1),
          of("Hibernate find / no cache", "Hibernate find", Subject.DEFAULT, Subject.UNCACHED, 8),
          of(
              "Hibernate find / Caffeine by reference",
              "Hibernate find",
              Subject.DEFAULT,
              Subject.CAFFEINE,
              0.5),
          of(
              "Hibernate cold query / no cache",
              "Hibernate cold query of 1,000 rows, 1 thread",
              Subject.DEFAULT,
              Subject.UNCACHED,
              1 / 3.0),
          of(
              "Hibernate 95/5, two JVMs / no cache",
              "Hibernate 95/5, two JVMs",
              Subject.DEFAULT,
              Subject.UNCACHED,
              2));

  /** Returns the ratio, if the run had both cases. */
  Optional<Double> ratio(List<Measurement> results) {
    return rate(results, benchmark, subject)
        .flatMap(
            ours ->
                rate(results, baselineBenchmark, baseline).map(theirs -> ours * factor / theirs));
  }

  private static Optional<Double> rate(
      List<Measurement> results, String benchmark, Subject subject) {
    return results.stream()
        .filter(
            result -> result.benchmark().name().equals(benchmark) && result.subject() == subject)
        .findFirst()
        .map(Measurement::rate);
  }

  private static Target of(
      String name, String benchmark, Subject subject, Subject baseline, double least) {
    return new Target(name, benchmark, subject, 1, benchmark, baseline, least);
  }

  /**
   * A write may cost as much more with these subscribers than with two as there are more of them.
   */
  private static Target linear(int subscribers) {
    return new Target(
        "acknowledged put, " + subscribers + " subscribed / 2 subscribed",
        "put, 1 thread, " + subscribers + " subscribed",
        Subject.OFF,
        1,
        "put, 1 thread, 2 subscribed",
        Subject.OFF,
        2.0 / subscribers);
  }
}
