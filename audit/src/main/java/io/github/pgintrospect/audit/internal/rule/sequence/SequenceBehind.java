package io.github.pgintrospect.audit.internal.rule.sequence;

import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SequenceDetails;
import io.github.pgintrospect.access.internal.change.Upkeep;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.sequence.DataCheck;
import io.github.pgintrospect.sequence.Headroom;
import io.github.pgintrospect.sequence.SequencePosition;
import java.math.BigInteger;
import java.util.List;
import java.util.Locale;
import java.util.OptionalLong;

/**
 * The remedy moves in whole steps. It is commented out if a stray row near the end of the range
 * would leave the sequence almost spent.
 */
public final class SequenceBehind extends Rule {
  private static final BigInteger ROOM_ENOUGH = BigInteger.valueOf(1_000_000);

  public SequenceBehind() {
    super("sequence-behind", Severity.HIGH, "A sequence is behind the values in its column");
  }

  @Override
  protected void check(Inspection in) {
    SequenceRange.each(
        in,
        range -> {
          SequenceDetails details = range.details();
          Long position = details.value();
          Long furthest = details.furthestValue();
          if (details.dataCheck() == DataCheck.Status.BEHIND
              && position != null
              && furthest != null) {
            List<String> columns =
                range.filledColumns().stream()
                    .map(
                        column ->
                            column.id()
                                + (range.isAssumed(column) ? " (assumed to be its column)" : ""))
                    .toList();
            in.problems.add(
                range.sequence(),
                new Problem(
                    Severity.HIGH,
                    List.of(),
                    "It has yet to pass values that rows already have, as happens after an import."
                        + " An INSERT will fail on a duplicate key, or store one.",
                    List.of(
                        range.sequence().id() + " is at " + Words.number(position),
                        "the data in "
                            + Words.some(columns, 3)
                            + " reaches "
                            + Words.number(furthest)),
                    remedy(range, furthest)));
          }
        });
  }

  /** One stray row near the end of the range would cost the sequence all the values before it. */
  private static Remedy remedy(SequenceRange range, long furthest) {
    Remedy repair =
        Remedy.of(
            new Upkeep(range.sequence().id(), repair(range.sequence(), range.details(), furthest)));
    Headroom after =
        range
            .details()
            .headroomAt(
                new SequencePosition(SequencePosition.State.AT_VALUE, OptionalLong.of(furthest)))
            .orElseThrow();
    BigInteger before = range.details().headroom().orElseThrow().remaining();
    if (after.usedFraction() < SequenceExhaustion.NEAR
        || after.remaining().compareTo(ROOM_ENOUGH.min(before.shiftRight(1)).max(BigInteger.ONE))
            > 0) {
      return repair;
    }
    return repair.held(
        "it leaves room for "
            + after.remaining()
            + " more, and then every INSERT fails. First make room, or renumber the furthest rows");
  }

  /**
   * Moves in whole steps from wherever the sequence is by then, and never back. Its tableoid names
   * it without a string literal.
   */
  private static String repair(SecuredObject sequence, SequenceDetails details, long furthest) {
    return String.format(
        Locale.ROOT,
        "SELECT pg_catalog.setval(tableoid, %s(%d, last_value + (%d) * GREATEST(0,"
            + " pg_catalog.ceil((%4$d - last_value::numeric) / (%3$d))))::bigint) FROM %5$s",
        details.increment() > 0 ? "LEAST" : "GREATEST",
        details.increment() > 0 ? details.maxValue() : details.minValue(),
        details.increment(),
        furthest,
        sequence.id());
  }
}
