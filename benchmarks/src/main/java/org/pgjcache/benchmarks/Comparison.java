package org.pgjcache.benchmarks;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;
import org.pgjcache.testkit.Jvm;

/**
 * Measures one case. Subjects take turns, round after round, so that a slow spell of the machine
 * hits them all. They share this JVM, which keeps the JIT compiler's work; only reads from memory
 * get a JVM each, as inlining decides those.
 */
final class Comparison implements AutoCloseable {
  private static final int ROUNDS = 5;
  private static final int MOST_WARM_UP_ROUNDS = 40;

  private final Case benchmark;
  private final Duration round;
  private final Map<Subject, Driver> drivers = new EnumMap<>(Subject.class);
  private final @Nullable Jvm peer;

  Comparison(Case benchmark, Duration round, Jvm second) {
    this.benchmark = benchmark;
    this.round = round;
    Servers.sql(
        "DROP TABLE IF EXISTS bare; DO 'BEGIN TRUNCATE pgjcache_entries; EXCEPTION WHEN undefined_table THEN END'");
    try (var redis = new JedisStore()) {
      redis.flush();
    }
    peer = benchmark.jvms() > 1 || benchmark.subscribers() > 0 ? second : null;
  }

  List<Measurement> measure() throws RunnerException {
    var rates = new EnumMap<Subject, List<Double>>(Subject.class);
    var results = new ArrayList<Measurement>();
    List<Subject> sharing =
        benchmark.subjects().stream().filter(subject -> !isForked(subject)).toList();
    for (Subject subject : sharing) {
      drivers.put(subject, benchmark.driver(subject));
      driver(subject).load();
      warmUp(subject);
    }
    for (int i = 0; i < ROUNDS; i++) {
      for (Subject subject : sharing) {
        rates
            .computeIfAbsent(subject, same -> new ArrayList<>())
            .add(run(subject, Mode.Throughput, round).rate());
      }
    }
    for (Subject subject : benchmark.subjects()) {
      if (isForked(subject)) {
        rates.put(subject, forked(subject));
      }
      RunResult sampled =
          isForked(subject)
              ? fork(subject, Mode.SampleTime, 1)
              : run(subject, Mode.SampleTime, round).result();
      results.add(
          new Measurement(
              benchmark,
              subject,
              requireNonNull(rates.get(subject)),
              sampled.getPrimaryResult().getStatistics().getPercentile(99) * 1e6,
              requireNonNull(sampled.getSecondaryResults().get("gc.alloc.rate.norm")).getScore()));
    }
    return results;
  }

  @Override
  public void close() {
    askPeer("close");
    drivers.values().forEach(Driver::close);
  }

  private record Run(RunResult result, double rate) {}

  private boolean isForked(Subject subject) {
    return ((benchmark.operation() == Case.Operation.GET
                || benchmark.operation() == Case.Operation.GET_OBJECT)
            && (subject == Subject.DEFAULT || subject == Subject.CAFFEINE))
        || subject == Subject.FILTER
        || benchmark.usesSpring();
  }

  /**
   * Runs rounds, with pauses for the compilers, until one gives them less than a tenth of its time
   * in work.
   */
  private void warmUp(Subject subject) throws RunnerException {
    run(subject, Mode.Throughput, round);
    driver(subject).readAll();
    askPeer("readAll " + subject);
    long compiled = compiled();
    for (int i = 0; i < MOST_WARM_UP_ROUNDS; i++) {
      run(subject, Mode.Throughput, round);
      long before = compiled;
      compiled = compiled();
      if (compiled - before < round.toMillis() / 10) {
        return;
      }
    }
  }

  private long compiled() {
    return Jit.catchUp() + askPeer("compiled");
  }

  private Run run(Subject subject, Mode mode, Duration length) throws RunnerException {
    Steps.PREPARED.set(driver(subject));
    askPeer("start " + Case.ALL.indexOf(benchmark) + " " + subject);
    long peerSteps = askPeer("steps");
    long start = System.nanoTime();
    long acknowledged = driver(subject).acknowledgedWrites();
    RunResult result =
        new Runner(
                options(subject, mode)
                    .forks(0)
                    .warmupIterations(0)
                    .measurementIterations(1)
                    .measurementTime(TimeValue.milliseconds(length.toMillis()))
                    .build())
            .runSingle();
    double seconds = (double) (System.nanoTime() - start) / 1e9;
    double peerRate = (double) (askPeer("steps") - peerSteps) / seconds;
    askPeer("stop");
    long steps =
        result
            .getAggregatedResult()
            .getIterationResults()
            .iterator()
            .next()
            .getMetadata()
            .getMeasuredOps();
    if (benchmark.subscribers() > 0
        && driver(subject).acknowledgedWrites() - acknowledged < steps * 9 / 10) {
      throw new IllegalStateException("The subscribers left");
    }
    return new Run(result, result.getPrimaryResult().getScore() + peerRate);
  }

  private List<Double> forked(Subject subject) throws RunnerException {
    return fork(subject, Mode.Throughput, ROUNDS)
        .getAggregatedResult()
        .getIterationResults()
        .stream()
        .map(iteration -> iteration.getPrimaryResult().getScore())
        .toList();
  }

  private RunResult fork(Subject subject, Mode mode, int iterations) throws RunnerException {
    TimeValue length = TimeValue.milliseconds(round.toMillis());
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
            .include(
                benchmark.operation() == Case.Operation.COLD_QUERY
                    ? "Steps.stepAfterReset$"
                    : "Steps.step$")
            .param("benchmark", benchmark.name())
            .param("subject", subject.name())
            .threads(benchmark.threads() / benchmark.jvms())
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
