package io.github.pgintrospect.benchmarks;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Runs JMH so that the contenders of a row alternate, and a noisy machine slows them alike. */
final class Jmh {
  /** The figures of one operation in each round. */
  record Forks(Samples nanos, Samples bytes) {}

  private Jmh() {}

  /**
   * Gives each contender, the value of a benchmark's parameter, a new JVM in each round. That is
   * for work of nanoseconds, where contenders in one JVM would spoil each other's compiled code.
   */
  static List<Forks> inForks(
      Class<?> benchmark, String url, int rounds, int threads, String... contenders)
      throws RunnerException {
    List<Double> nanos = new ArrayList<>();
    List<Double> bytes = new ArrayList<>();
    for (int round = 0; round < rounds; round++) {
      for (String contender : contenders) {
        ChainedOptionsBuilder options =
            options(benchmark, url)
                .param("contender", contender)
                .threads(threads)
                .addProfiler(GCProfiler.class)
                .warmupIterations(5)
                .warmupTime(TimeValue.milliseconds(300))
                .measurementIterations(5)
                .measurementTime(TimeValue.milliseconds(100));
        RunResult run = new Runner(options.build()).runSingle();
        nanos.add(run.getPrimaryResult().getStatistics().getPercentile(50));
        var allocation = run.getSecondaryResults().get("gc.alloc.rate.norm");
        bytes.add(Objects.requireNonNull(allocation).getStatistics().getPercentile(50));
      }
    }
    List<Samples> times = new Samples(nanos).deal(contenders.length);
    List<Samples> sizes = new Samples(bytes).deal(contenders.length);
    return IntStream.range(0, contenders.length)
        .mapToObj(i -> new Forks(times.get(i), sizes.get(i)))
        .toList();
  }

  /** Lets contenders take turns in one JVM, after half as many rounds to warm it up. */
  static List<Samples> inTurns(
      Class<? extends Turns> benchmark, String url, int contenders, int rounds, int turnMillis)
      throws RunnerException {
    ChainedOptionsBuilder options =
        options(benchmark, url)
            .syncIterations(false)
            .warmupIterations(contenders * (rounds / 2))
            .warmupTime(TimeValue.milliseconds(turnMillis))
            .measurementIterations(contenders * rounds)
            .measurementTime(TimeValue.milliseconds(turnMillis));
    RunResult run = new Runner(options.build()).runSingle();
    return new Samples(
            run.getAggregatedResult().getIterationResults().stream()
                .map(turn -> turn.getPrimaryResult().getScore())
                .toList())
        .deal(contenders);
  }

  private static ChainedOptionsBuilder options(Class<?> benchmark, String url) {
    return new OptionsBuilder()
        .include(benchmark.getCanonicalName() + "\\.run$")
        .mode(Mode.AverageTime)
        .timeUnit(TimeUnit.NANOSECONDS)
        .forks(1)
        .jvmArgs("-Xms1g", "-Xmx1g", "-XX:+AlwaysPreTouch", "-D" + Stage.URL + "=" + url)
        .shouldFailOnError(true)
        .verbosity(VerboseMode.SILENT);
  }
}
