package io.github.pgintrospect.audit.internal.rule.sequence;

import io.github.pgintrospect.access.SequenceDetails;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import java.util.List;

public final class SequenceTooNarrow extends Rule {
  public SequenceTooNarrow() {
    super("sequence-too-narrow", Severity.MEDIUM, "A sequence has a narrower type than its column");
  }

  @Override
  protected void check(Inspection in) {
    SequenceRange.each(
        in,
        range -> {
          List<SequenceDetails.Column> columns = range.filledColumns();
          if (!range.details().cycle()
              && range.endsWithItsType()
              && !columns.isEmpty()
              && columns.stream().allMatch(c -> range.isBefore(range.bound(), range.bound(c)))) {
            in.problems.add(
                range.sequence(),
                new Problem(
                    Severity.MEDIUM,
                    List.of(),
                    "It will run out long before its column is full. Widening a serial column"
                        + " leaves the sequence as it was.",
                    List.of(range.describe(), range.describe(columns.get(0))),
                    new Widening(range).ofAll()));
          }
        });
  }
}
