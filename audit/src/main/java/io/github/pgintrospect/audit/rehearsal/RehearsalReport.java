package io.github.pgintrospect.audit.rehearsal;

import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.drift.Drift;
import io.github.pgintrospect.audit.policy.Violation;
import java.util.List;
import java.util.StringJoiner;

/**
 * What a migration would do. If it failed, all but the answer is about the migration with the fix,
 * and without the statements that still fail.
 *
 * @param answer whether the role can run it
 * @param before the database before the migration
 * @param after the database after it
 * @param drift whose access changes
 * @param brokenNeeds what an application could no longer do
 * @param needsNotChecked what could not be told about the applications
 * @param newFindings the findings that it brings and the policy does not accept, the worst first
 * @param newViolations the breaches of the policy that it brings
 */
public record RehearsalReport(
    Answer answer,
    Snapshot before,
    Snapshot after,
    Drift drift,
    List<BrokenNeed> brokenNeeds,
    List<String> needsNotChecked,
    List<Finding> newFindings,
    List<Violation> newViolations) {
  /** Copies the lists. */
  public RehearsalReport {
    brokenNeeds = List.copyOf(brokenNeeds);
    needsNotChecked = List.copyOf(needsNotChecked);
    newFindings = List.copyOf(newFindings);
    newViolations = List.copyOf(newViolations);
  }

  /** Returns whether the role can run it, and it breaks no need and no rule of the policy. */
  public boolean passed() {
    return answer.allowed() && brokenNeeds.isEmpty() && newViolations.isEmpty();
  }

  /** Returns the new findings of a severity or worse, but for a platform's own. */
  public List<Finding> newFindings(Severity least) {
    return newFindings.stream()
        .filter(each -> each.open() && each.severity().atLeast(least))
        .toList();
  }

  /** Returns what could not be seen. The positions of sequences are read only where they matter. */
  public List<Gap> gaps() {
    return drift.gaps().stream()
        .filter(gap -> gap.kind() != Gap.Kind.SEQUENCE_POSITION || !gap.objects().isEmpty())
        .toList();
  }

  /**
   * Returns the statements to add at the end of the migration, to keep the applications working.
   */
  public List<String> sqlForNeeds() {
    return brokenNeeds.stream().flatMap(need -> need.sql().stream()).distinct().toList();
  }

  /** Returns the headline and all that is wrong, each on a line, for the message of a test. */
  @Override
  public String toString() {
    StringJoiner lines = new StringJoiner("\n  ").add(answer.headline());
    for (Answer.Failure failure : answer.failures()) {
      lines.add(failure.describe());
      failure.additions().forEach(line -> lines.add("  add before it: " + line + ';'));
    }
    answer.sql().forEach(line -> lines.add("run first: " + line + ';'));
    brokenNeeds.forEach(need -> lines.add(need.describe()));
    sqlForNeeds().forEach(line -> lines.add("add at the end: " + line + ';'));
    newViolations.forEach(each -> lines.add(each.describe()));
    newFindings.forEach(each -> lines.add(each.toString()));
    return lines.toString();
  }
}
