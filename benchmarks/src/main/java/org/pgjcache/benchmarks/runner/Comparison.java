package org.pgjcache.benchmarks.runner;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.IterationResultMetaData;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;
import org.pgjcache.benchmarks.cases.Case;
import org.pgjcache.benchmarks.cases.Cases;
import org.pgjcache.benchmarks.drivers.Driver;
import org.pgjcache.benchmarks.drivers.HeldKey;
import org.pgjcache.benchmarks.servers.Route;
import org.pgjcache.benchmarks.servers.ServerWork;
import org.pgjcache.benchmarks.servers.Servers;
import org.pgjcache.benchmarks.stores.JedisStore;
import org.pgjcache.benchmarks.stores.Subject;
import org.pgjcache.testkit.Jvm;

/**
 * Measures one case. Subjects take turns, round after round, so that a slow spell of the machine
 * hits them all. They share this JVM, which keeps the JIT compiler's work; only reads from memory
 * get a JVM each, as inlining decides those.
 */
public final class Comparison implements AutoCloseable {
  private final Case benchmark;
  private final Schedule schedule;
  private final Map<Subject, Driver> drivers = new EnumMap<>(Subject.class);
  private final @Nullable Jvm peer;

  public Comparison(Case benchmark, Schedule schedule, Jvm second) {
    this.benchmark = benchmark;
    this.schedule = schedule;
    Servers.sql(
        "DROP TABLE IF EXISTS bare, article; DO 'BEGIN TRUNCATE pgjcache_entries; EXCEPTION WHEN undefined_table THEN END'");
    try (var redis = new JedisStore(Route.LOOPBACK)) {
      redis.flush();
    }
    peer = benchmark.company() instanceof Case.Company.None ? null : second;
  }

  public List<Measurement> measure() throws RunnerException {
    var rates = new EnumMap<Subject, List<Double>>(Subject.class);
    var results = new ArrayList<Measurement>();
    List<Subject> sharing =
        benchmark.subjects().stream().filter(subject -> !isForked(subject)).toList();
    for (Subject subject : sharing) {
      drivers.put(subject, benchmark.driver(subject));
      driver(subject).load();
      warmUp(subject);
    }
    for (int i = 0; i < schedule.rounds(); i++) {
      for (Subject subject : sharing) {
        rates
            .computeIfAbsent(subject, same -> new ArrayList<>())
            .add(run(subject, Mode.Throughput).rate());
      }
    }
    for (Subject subject : benchmark.subjects()) {
      if (isForked(subject)) {
        rates.put(subject, forked(subject));
      }
      Run counted = isForked(subject) ? null : run(subject, Mode.SampleTime);
      RunResult sampled = counted == null ? fork(subject, Mode.SampleTime, 1) : counted.result();
      results.add(
          new Measurement(
              benchmark,
              subject,
              requireNonNull(rates.get(subject)),
              sampled.getPrimaryResult().getStatistics().getPercentile(99) * 1e6,
              requireNonNull(sampled.getSecondaryResults().get("gc.alloc.rate.norm")).getScore(),
              counted == null ? null : counted.work()));
    }
    return results;
  }

  @Override
  public void close() {
    askPeer("close");
    drivers.values().forEach(Driver::close);
  }

  /** The server's work is counted only in the round that samples durations. */
  private record Run(RunResult result, double rate, @Nullable ServerWork work) {}

  private boolean isForked(Subject subject) {
    return benchmark.workload().staysInMemory(subject);
  }

  /**
   * Runs rounds, with pauses for the compilers, until one gives them less than a tenth of its time
   * in work.
   */
  private void warmUp(Subject subject) throws RunnerException {
    run(subject, Mode.Throughput);
    driver(subject).readAll();
    askPeer("readAll " + subject);
    long compiled = compiled();
    for (int i = 0; i < schedule.mostWarmUpRounds(); i++) {
      run(subject, Mode.Throughput);
      long before = compiled;
      compiled = compiled();
      if (compiled - before < schedule.round().toMillis() / 10) {
        return;
      }
    }
  }

  private long compiled() {
    return Jit.catchUp() + askPeer("compiled");
  }

  private Run run(Subject subject, Mode mode) throws RunnerException {
    Steps.PREPARED.set(driver(subject));
    askPeer("start " + Cases.ALL.indexOf(benchmark) + " " + subject);
    ServerWork before =
        mode == Mode.SampleTime && subject.usesPostgres() ? ServerWork.begin() : null;
    long peerStepsBefore = askPeer("steps");
    long start = System.nanoTime();
    long acknowledged = driver(subject).acknowledgedWrites();
    RunResult result =
        new Runner(
                options(subject, mode)
                    .forks(0)
                    .warmupIterations(0)
                    .measurementIterations(1)
                    .measurementTime(TimeValue.milliseconds(schedule.round().toMillis()))
                    .build())
            .runSingle();
    double seconds = (double) (System.nanoTime() - start) / 1e9;
    long peerSteps = askPeer("steps") - peerStepsBefore;
    ServerWork work = before == null ? null : before.end();
    askPeer("stop");
    IterationResultMetaData steps =
        result.getAggregatedResult().getIterationResults().iterator().next().getMetadata();
    if (benchmark.workload() instanceof HeldKey
        && driver(subject).acknowledgedWrites() - acknowledged < steps.getMeasuredOps() * 9 / 10) {
      throw new IllegalStateException("Too few puts waited for acknowledgements");
    }
    return new Run(
        result,
        result.getPrimaryResult().getScore() + (double) peerSteps / seconds,
        work == null ? null : work.per(steps.getAllOps() + peerSteps));
  }

  private List<Double> forked(Subject subject) throws RunnerException {
    return fork(subject, Mode.Throughput, schedule.rounds())
        .getAggregatedResult()
        .getIterationResults()
        .stream()
        .map(iteration -> iteration.getPrimaryResult().getScore())
        .toList();
  }

  private RunResult fork(Subject subject, Mode mode, int iterations) throws RunnerException {
    TimeValue length = TimeValue.milliseconds(schedule.round().toMillis());
    return new Runner(
            options(subject, mode)
                .forks(1)
                .jvmArgs(Servers.jvmOptions())
                .warmupIterations(4)
                .warmupTime(length)
                .measurementIterations(iterations)
                .measurementTime(length)
                .build())
        .runSingle();
  }

  private ChainedOptionsBuilder options(Subject subject, Mode mode) {
    ChainedOptionsBuilder options =
        new OptionsBuilder()
            .include(benchmark.workload().needsReset() ? "Steps.stepAfterReset$" : "Steps.step$")
            .param("benchmark", benchmark.name())
            .param("subject", subject.name())
            .threads(benchmark.threadsInEachJvm())
            .mode(mode)
            .timeUnit(SECONDS)
            .shouldFailOnError(true)
            .verbosity(VerboseMode.SILENT);
    return mode == Mode.SampleTime ? options.addProfiler(GCProfiler.class) : options;
  }

  private Driver driver(Subject subject) {
    return requireNonNull(drivers.get(subject));
  }

  private long askPeer(String command) {
    return peer == null ? 0 : Long.parseLong(peer.ask(command));
  }
}
