package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.SequenceDetails;
import io.github.pgintrospect.audit.Severity;
import java.util.List;
import java.util.Map;
import java.util.Set;

final class SequenceTooNarrow extends Rule {
  /** Any other bound was chosen by someone. */
  private static final Map<String, Set<Long>> BOUNDS_OF_TYPE =
      Map.of(
          "smallint", Set.of((long) Short.MIN_VALUE, (long) Short.MAX_VALUE),
          "integer", Set.of((long) Integer.MIN_VALUE, (long) Integer.MAX_VALUE));

  SequenceTooNarrow() {
    super("sequence-too-narrow", Severity.MEDIUM, "A sequence has a narrower type than its column");
  }

  @Override
  void check(Inspection in) {
    in.eachSequence(
        (sequence, details) -> {
          Widening range = new Widening(in, sequence, details);
          if (details.cycle()
              || !BOUNDS_OF_TYPE.getOrDefault(details.type(), Set.of()).contains(range.bound())) {
            return;
          }
          List<SequenceDetails.Column> columns = range.columns();
          if (!columns.isEmpty()
              && columns.stream().allMatch(c -> range.isBefore(range.bound(), range.bound(c)))) {
            boolean fitsInteger = columns.stream().anyMatch(c -> c.maxValue() == Integer.MAX_VALUE);
            in.problems.add(
                sequence,
                new Problem(
                    Severity.MEDIUM,
                    List.of(),
                    "It will run out long before its column is full. Widening a serial column"
                        + " leaves the sequence as it was.",
                    List.of(range.describe(), range.describe(columns.get(0))),
                    List.of(
                        "ALTER SEQUENCE %s AS %s"
                            .formatted(sequence.id(), fitsInteger ? "integer" : "bigint"))));
          }
        });
  }
}
