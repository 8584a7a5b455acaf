package org.pgjcache.benchmarks;

import static org.pgjcache.benchmarks.Subject.CAFFEINE;
import static org.pgjcache.benchmarks.Subject.DEFAULT;
import static org.pgjcache.benchmarks.Subject.FILTER;
import static org.pgjcache.benchmarks.Subject.JDBC;
import static org.pgjcache.benchmarks.Subject.JEDIS;
import static org.pgjcache.benchmarks.Subject.LOGGED;
import static org.pgjcache.benchmarks.Subject.OFF;
import static org.pgjcache.benchmarks.Subject.REDISSON;
import static org.pgjcache.benchmarks.Subject.SPRING_CAFFEINE;
import static org.pgjcache.benchmarks.Subject.UNCACHED;

import java.util.List;

/**
 * One comparison.
 *
 * @param size of values, in bytes
 * @param amount keys in a bulk call, or writes in a hundred operations of a mix
 * @param threads in all; with two JVMs, each has half
 * @param subscribers other nodes that keep copies while this one writes
 */
record Case(
    String name,
    Operation operation,
    int size,
    int amount,
    int threads,
    int jvms,
    int subscribers,
    boolean inQuickRun,
    List<Subject> subjects) {
  enum Operation {
    GET,
    GET_OBJECT,
    MISS,
    PUT,
    PUT_AND_REMOVE,
    CONTAINS,
    INCREMENT,
    INVOKE,
    GET_ALL,
    PUT_ALL,
    SCAN,
    MIX,
    FIND,
    COLD_QUERY,
    ENTITY_MIX,
    CACHEABLE_STRING,
    CACHEABLE_LONG,
    CACHEABLE_TWO_ARGUMENTS
  }

  static final List<Case> ALL =
      List.of(
          of("get", Operation.GET, DEFAULT, CAFFEINE, OFF, JDBC, REDISSON, JEDIS).quick(),
          of("get, 1 thread", Operation.GET, DEFAULT, CAFFEINE, OFF, JDBC, REDISSON, JEDIS).on(1),
          of("get, 64 threads", Operation.GET, DEFAULT, OFF, JDBC, REDISSON, JEDIS).on(64),
          of("get of a mutable object", Operation.GET_OBJECT, DEFAULT, CAFFEINE, REDISSON),
          of("get of an absent key", Operation.MISS, FILTER, OFF, REDISSON).quick(),
          of("containsKey", Operation.CONTAINS, OFF, REDISSON, JEDIS),
          of("put", Operation.PUT, DEFAULT, OFF, LOGGED, JDBC, REDISSON, JEDIS).quick(),
          of("put, 1 thread", Operation.PUT, OFF, JDBC, REDISSON, JEDIS).on(1).quick(),
          of("put, 64 threads", Operation.PUT, OFF, JDBC, REDISSON, JEDIS).on(64),
          of("put of 64 B", Operation.PUT, OFF, REDISSON).sized(64),
          of("put of 16 kB", Operation.PUT, OFF, REDISSON).sized(16 << 10),
          of("put of 1 MB", Operation.PUT, OFF, REDISSON).sized(1 << 20),
          of("put then remove", Operation.PUT_AND_REMOVE, OFF, REDISSON, JEDIS),
          of("increment", Operation.INCREMENT, OFF, REDISSON, JEDIS),
          of("invoke", Operation.INVOKE, OFF, REDISSON).quick(),
          of("getAll of 10", Operation.GET_ALL, OFF, REDISSON).by(10),
          of("getAll of 100", Operation.GET_ALL, OFF, REDISSON, JEDIS).by(100).quick(),
          of("getAll of 1,000", Operation.GET_ALL, OFF, REDISSON).by(1000),
          of("putAll of 10", Operation.PUT_ALL, OFF, REDISSON).by(10),
          of("putAll of 100", Operation.PUT_ALL, OFF, REDISSON, JEDIS).by(100).quick(),
          of("putAll of 1,000", Operation.PUT_ALL, OFF, REDISSON).by(1000),
          of("scan of 10,000, 1 thread", Operation.SCAN, OFF, REDISSON).on(1),
          of("95/5", Operation.MIX, DEFAULT, REDISSON, JEDIS).by(5).quick(),
          of("80/20", Operation.MIX, DEFAULT, REDISSON, JEDIS).by(20),
          of("95/5, two JVMs", Operation.MIX, DEFAULT, REDISSON).by(5).twoJvms().quick(),
          of("50/50, two JVMs", Operation.MIX, DEFAULT, OFF).by(50).twoJvms().quick(),
          acknowledged(1).quick(),
          acknowledged(2),
          acknowledged(8),
          acknowledged(16),
          of("Hibernate find", Operation.FIND, DEFAULT, UNCACHED, CAFFEINE, REDISSON).quick(),
          of(
                  "Hibernate cold query of 1,000 rows, 1 thread",
                  Operation.COLD_QUERY,
                  DEFAULT,
                  UNCACHED)
              .on(1)
              .quick(),
          of("Hibernate 95/5, two JVMs", Operation.ENTITY_MIX, DEFAULT, UNCACHED)
              .by(5)
              .twoJvms()
              .quick(),
          of("Hibernate 99/1, two JVMs", Operation.ENTITY_MIX, DEFAULT, UNCACHED).by(1).twoJvms(),
          of("@Cacheable, String key", Operation.CACHEABLE_STRING, DEFAULT, SPRING_CAFFEINE),
          of("@Cacheable, Long key", Operation.CACHEABLE_LONG, DEFAULT, SPRING_CAFFEINE),
          of(
                  "@Cacheable, two arguments",
                  Operation.CACHEABLE_TWO_ARGUMENTS,
                  DEFAULT,
                  SPRING_CAFFEINE)
              .quick());

  static Case named(String name) {
    return ALL.stream().filter(one -> one.name.equals(name)).findFirst().orElseThrow();
  }

  boolean usesHibernate() {
    return operation == Operation.FIND
        || operation == Operation.COLD_QUERY
        || operation == Operation.ENTITY_MIX;
  }

  boolean usesSpring() {
    return subjects.contains(SPRING_CAFFEINE);
  }

  Driver driver(Subject subject) {
    if (usesSpring()) {
      return new SpringDriver(this, subject);
    }
    return usesHibernate() ? new HibernateDriver(this, subject) : new StoreDriver(this, subject);
  }

  private static Case of(String name, Operation operation, Subject... subjects) {
    return new Case(name, operation, 256, 0, 8, 1, 0, false, List.of(subjects));
  }

  private static Case acknowledged(int subscribers) {
    return new Case(
        "put, 1 thread, " + subscribers + " subscribed",
        Operation.PUT,
        256,
        0,
        1,
        1,
        subscribers,
        false,
        List.of(OFF));
  }

  private Case on(int count) {
    return new Case(name, operation, size, amount, count, jvms, subscribers, inQuickRun, subjects);
  }

  private Case sized(int bytes) {
    return new Case(
        name, operation, bytes, amount, threads, jvms, subscribers, inQuickRun, subjects);
  }

  private Case by(int number) {
    return new Case(
        name, operation, size, number, threads, jvms, subscribers, inQuickRun, subjects);
  }

  private Case twoJvms() {
    return new Case(name, operation, size, amount, threads, 2, subscribers, inQuickRun, subjects);
  }

  private Case quick() {
    return new Case(name, operation, size, amount, threads, jvms, subscribers, true, subjects);
  }
}
