package io.github.pgintrospect.audit.internal.rule.sequence;

import io.github.pgintrospect.access.SequenceDetails;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import java.util.ArrayList;
import java.util.List;

public final class ColumnTooNarrow extends Rule {
  public ColumnTooNarrow() {
    super("column-too-narrow", Severity.LOW, "A column cannot hold all of its sequence's values");
  }

  @Override
  protected void check(Inspection in) {
    SequenceRange.each(
        in,
        range -> {
          List<SequenceDetails.Column> narrow = range.columnsEndingBefore(range.bound());
          if (!narrow.isEmpty()) {
            List<String> path = new ArrayList<>(List.of(range.describe()));
            narrow.forEach(column -> path.add(range.describe(column)));
            in.problems.add(
                range.sequence(),
                new Problem(
                    Severity.LOW,
                    List.of(),
                    "A column will overflow while this sequence still looks far from its end,"
                        + " so monitoring the sequence alone gives no warning.",
                    path,
                    new Widening(range).ofColumns()));
          }
        });
  }
}
