package io.github.pgintrospect.audit.internal.rule.sequence;

import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.sequence.Headroom;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/**
 * The whole remedy is commented out, with the reason, if one statement would fail or may stop other
 * work: a view, policy, trigger, generated column or partition key uses a column, or a check or
 * index that calls a function does; a column has its type from a parent table, or another stores
 * whole rows of its table; a column would lose its domain's checks or default; the column was
 * matched by name or option, so the application's field must change first; or the sequence would
 * pass a MAXVALUE that someone chose.
 */
public final class SequenceExhaustion extends Rule {
  static final double NEAR = 0.75;
  private static final double URGENT = 0.9;

  public SequenceExhaustion() {
    super(
        "sequence-exhaustion", Severity.HIGH, "A sequence or its column is running out of values");
  }

  @Override
  protected void check(Inspection in) {
    SequenceRange.each(
        in,
        range ->
            range
                .details()
                .headroom()
                .filter(room -> !room.wraps() && room.usedFraction() >= NEAR)
                .ifPresent(room -> report(in, range, room)));
  }

  private static void report(Inspection in, SequenceRange range, Headroom room) {
    List<String> path = new ArrayList<>(List.of(range.describe()));
    range
        .columnsEndingBefore(range.boundOfType(Long.MAX_VALUE))
        .forEach(column -> path.add(range.describe(column)));
    Widening widening = new Widening(range);
    // A chosen bound can stay while only a column is in the way.
    boolean columnsSuffice =
        !range.endsWithItsType()
            && room.limitingColumn().isPresent()
            && room.limit() / (double) range.bound() < NEAR;
    Remedy remedy = columnsSuffice ? widening.ofColumns() : widening.ofAll();
    if (remedy.proposals().isEmpty()) {
      remedy = Remedy.advice("No wider sequence exists. Restart it in a range that no row uses");
    }
    in.problems.add(
        range.sequence(),
        new Problem(
            room.usedFraction() >= URGENT ? Severity.HIGH : Severity.MEDIUM,
            List.of(),
            String.format(
                Locale.ROOT,
                "It has used %d%% of its range, with %,d left. After that, every INSERT that needs"
                    + " a value fails.",
                (int) (room.usedFraction() * 100),
                room.remaining()),
            path,
            remedy));
  }
}
