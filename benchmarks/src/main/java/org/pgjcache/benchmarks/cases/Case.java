package org.pgjcache.benchmarks.cases;

import java.util.List;
import org.pgjcache.benchmarks.drivers.Driver;
import org.pgjcache.benchmarks.drivers.Workload;
import org.pgjcache.benchmarks.servers.Route;
import org.pgjcache.benchmarks.stores.Subject;

/**
 * One comparison.
 *
 * @param threads in all; with two JVMs, each has half
 */
public record Case(
    String name,
    Workload workload,
    Route route,
    int threads,
    Company company,
    boolean inQuickRun,
    List<Subject> subjects) {

  /** What a second JVM does meanwhile. */
  public sealed interface Company {
    /** Nothing. */
    record None() implements Company {}

    /** Half of the work. */
    record Partner() implements Company {}

    /** Its nodes have local copies of a key that the workload never touches. */
    record Readers(int nodes) implements Company {}
  }

  static Case of(String name, Workload workload, Subject... subjects) {
    return new Case(
        name, workload, Route.LOOPBACK, 8, new Company.None(), false, List.of(subjects));
  }

  public Driver driver(Subject subject) {
    return workload.open(subject, route);
  }

  public int threadsInEachJvm() {
    return company instanceof Company.Partner ? threads / 2 : threads;
  }

  Case on(int count) {
    return new Case(name, workload, route, count, company, inQuickRun, subjects);
  }

  Case by(Route way) {
    return new Case(way.label(name), workload, way, threads, company, inQuickRun, subjects);
  }

  Case with(Company others) {
    return new Case(name, workload, route, threads, others, inQuickRun, subjects);
  }

  Case twoJvms() {
    return with(new Company.Partner());
  }

  Case quick() {
    return new Case(name, workload, route, threads, company, true, subjects);
  }
}
