package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SequenceDetails;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.sequence.DataCheck;
import java.util.List;
import java.util.Locale;

final class SequenceBehind extends Rule {
  SequenceBehind() {
    super("sequence-behind", Severity.HIGH, "A sequence is behind the values in its column");
  }

  @Override
  void check(Inspection in) {
    in.eachSequence(
        (sequence, details) -> {
          Long position = details.value();
          Long furthest = details.furthestValue();
          if (details.dataCheck() == DataCheck.Status.BEHIND
              && position != null
              && furthest != null) {
            List<String> columns =
                new Widening(in, sequence, details)
                    .columns().stream().map(column -> column.id().toString()).toList();
            in.problems.add(
                sequence,
                new Problem(
                    Severity.HIGH,
                    List.of(),
                    "It has yet to pass values that rows already have, as happens after an import."
                        + " An INSERT will fail on a duplicate key, or store one.",
                    List.of(
                        sequence.id() + " is at " + Words.number(position),
                        "the data in "
                            + Words.some(columns, 3)
                            + " reaches "
                            + Words.number(furthest)),
                    List.of(repair(sequence, details, furthest))));
          }
        });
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
