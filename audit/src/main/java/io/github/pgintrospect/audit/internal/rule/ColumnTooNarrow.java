package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.SequenceDetails;
import io.github.pgintrospect.audit.Severity;
import java.util.List;

final class ColumnTooNarrow extends Rule {
  ColumnTooNarrow() {
    super("column-too-narrow", Severity.LOW, "A column cannot hold all of its sequence's values");
  }

  @Override
  void check(Inspection in) {
    in.eachSequence(
        (sequence, details) -> {
          Widening range = new Widening(in, sequence, details);
          for (SequenceDetails.Column column : range.columns()) {
            if (range.isBefore(range.bound(column), range.bound())) {
              in.problems.add(
                  sequence,
                  new Problem(
                      Severity.LOW,
                      List.of(),
                      "A column will overflow while this sequence still looks far from its end,"
                          + " so monitoring the sequence alone gives no warning.",
                      List.of(range.describe(), range.describe(column)),
                      range.widen(List.of(column), false)));
            }
          }
        });
  }
}
