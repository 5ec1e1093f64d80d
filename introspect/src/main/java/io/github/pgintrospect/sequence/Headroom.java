package io.github.pgintrospect.sequence;

import java.math.BigInteger;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The room that a sequence has left before its own bound or a column's type stops it.
 *
 * @param limit the furthest value allowed: the highest, or the lowest for a descending sequence
 * @param limitingColumn the column whose type sets the limit, if that is tighter than the bound. It
 *     may be one that refers to the key through foreign keys.
 * @param remaining how many more values can be drawn up to the limit
 * @param usedFraction the share of the way to the limit that is behind it, from 0 to 1. The way
 *     begins at START, or at the allowed value nearest to zero if that comes earlier, so a high
 *     START does not hide a nearly full column.
 * @param wraps whether the sequence starts over at the limit, so that no INSERT fails for want of a
 *     value. False for a cycling sequence whose range does not fit one of its columns.
 */
public record Headroom(
    long limit,
    Optional<SequenceColumn> limitingColumn,
    BigInteger remaining,
    double usedFraction,
    boolean wraps) {

  static Headroom of(Sequence sequence, BigInteger next) {
    boolean ascending = sequence.increment() > 0;
    List<SequenceColumn> columns =
        Stream.concat(sequence.columns().stream(), sequence.referringColumns().stream())
            .filter(c -> c.use() != SequenceColumn.Use.EXPRESSION)
            .toList();
    long limit = ascending ? sequence.maxValue() : sequence.minValue();
    Optional<SequenceColumn> limiting = Optional.empty();
    boolean wraps = sequence.cycle();
    for (SequenceColumn column : columns) {
      if (ascending ? column.maxValue() < limit : column.minValue() > limit) {
        limit = ascending ? column.maxValue() : column.minValue();
        limiting = Optional.of(column);
      }
      wraps &= column.minValue() <= sequence.minValue() && column.maxValue() >= sequence.maxValue();
    }
    long origin =
        ascending
            ? Math.min(sequence.start(), Math.max(sequence.minValue(), 0))
            : Math.max(sequence.start(), Math.min(sequence.maxValue(), 0));
    BigInteger remaining = count(next, limit, sequence.increment());
    BigInteger all = count(BigInteger.valueOf(origin), limit, sequence.increment()).max(remaining);
    double used = all.signum() == 0 ? 1 : all.subtract(remaining).doubleValue() / all.doubleValue();
    return new Headroom(limit, limiting, remaining, used, wraps);
  }

  private static BigInteger count(BigInteger first, long limit, long increment) {
    BigInteger distance = BigInteger.valueOf(limit).subtract(first);
    if (distance.signum() == -Long.signum(increment)) {
      return BigInteger.ZERO;
    }
    BigInteger steps = increment == 1 ? distance : distance.divide(BigInteger.valueOf(increment));
    return steps.add(BigInteger.ONE);
  }
}
