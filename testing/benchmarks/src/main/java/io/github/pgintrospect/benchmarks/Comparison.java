package io.github.pgintrospect.benchmarks;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;

/**
 * One line of the table.
 *
 * @param result the ratio or difference in each round
 * @param unit what follows the result's number
 * @param target empty for a line that only informs
 */
record Comparison(
    String work, String figures, Samples result, String unit, String target, boolean met) {
  private static final String LINE = "%-11s  %-62s  %-22s  %-14s  %-15s  %s";
  static final String HEADER =
      LINE.formatted("Row", "Work : peer", "Medians", "Result", "Middle half", "Target");

  /** How many times as long as the peer the work takes. Times are in nanoseconds. */
  static Comparison cost(String work, Samples own, Samples peer) {
    return new Comparison(work, times(own, peer), own.with(peer, (a, b) -> a / b), "x", "", false);
  }

  /** How many times faster than the peer the work is. */
  static Comparison gain(String work, Samples own, Samples peer) {
    return new Comparison(
        work, times(own, peer), own.with(peer, (a, b) -> b / a), "x faster", "", false);
  }

  /** How much more than the peer the work takes, to a whole unit. */
  static Comparison added(String work, Samples own, Samples peer, String unit) {
    return new Comparison(
        work,
        Math.round(own.median()) + " : " + Math.round(peer.median()) + " " + unit,
        own.with(peer, (a, b) -> (double) Math.round(a - b)),
        " " + unit + " added",
        "",
        false);
  }

  Comparison atMost(double limit) {
    return aiming("at most " + number(limit), result.median() <= limit);
  }

  Comparison atLeast(double limit) {
    return aiming("at least " + number(limit), result.median() >= limit);
  }

  private Comparison aiming(String goal, boolean reached) {
    return new Comparison(work, figures, result, unit, goal, reached);
  }

  String line(String row) {
    return LINE.formatted(
            row,
            work,
            figures,
            number(result.median()) + unit,
            number(result.quantile(0.25)) + " to " + number(result.quantile(0.75)),
            target.isEmpty() ? "" : target + (met ? ": met" : ": MISSED"))
        .stripTrailing();
  }

  private static String times(Samples own, Samples peer) {
    return time(own.median()) + " : " + time(peer.median());
  }

  private static String time(double nanos) {
    double value = nanos;
    for (String unit : List.of(" ns", " us", " ms")) {
      if (value < 1000) {
        return number(value) + unit;
      }
      value /= 1000;
    }
    return number(value) + " s";
  }

  private static String number(double value) {
    return BigDecimal.valueOf(value).round(new MathContext(3)).stripTrailingZeros().toPlainString();
  }
}
