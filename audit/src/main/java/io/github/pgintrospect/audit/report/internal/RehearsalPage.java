package io.github.pgintrospect.audit.report.internal;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.audit.internal.text.Page;
import io.github.pgintrospect.audit.internal.text.Page.Tone;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.policy.Violation;
import io.github.pgintrospect.audit.rehearsal.Answer;
import io.github.pgintrospect.audit.rehearsal.BrokenNeed;
import io.github.pgintrospect.audit.rehearsal.RehearsalReport;
import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;

/**
 * What a migration would do, for people to read.
 *
 * @param withNeeds whether an application's needs were given
 * @param withPolicy whether a policy was given
 */
public record RehearsalPage(RehearsalReport report, boolean withNeeds, boolean withPolicy) {
  /** Writes the four answers in short, and then each in full. */
  public void write(Page page) throws IOException {
    Answer answer = report.answer();
    DriftPage drift =
        new DriftPage(report.before(), report.after(), AccessFilter.DEFAULT, report.drift());
    page.text(
        0,
        Tone.STRONG,
        "Rehearsed %s in %s. Nothing was committed."
            .formatted(
                Words.count(answer.statements(), "statement"), Words.origin(report.before())));
    page.gap();
    String[] headline = answer.headline().split("(?<=:) ", 2);
    page.item(0, answer.allowed() ? Tone.GOOD : Tone.BAD, headline[0], headline[1]);
    page.text(0, drift.accessSummary() + ".");
    if (withNeeds) {
      count(page, report.brokenNeeds(), "broken need", "No need of the application breaks.");
    }
    count(page, report.newFindings(), "new finding", "No new findings.");
    if (withPolicy) {
      count(page, report.newViolations(), "new policy violation", "No new policy violations.");
    }
    writeFailures(page, answer);
    ReportPage.writeList(
        page,
        "Not run, and judged from the catalog",
        answer.notRun().stream()
            .map(
                each ->
                    each.file()
                        + ":"
                        + each.line()
                        + ": "
                        + each.statement()
                        + " ("
                        + each.reason()
                        + ")")
            .toList());
    ReportPage.writeList(
        page, "Broken needs", report.brokenNeeds().stream().map(BrokenNeed::describe).toList());
    sql(page, "Add to the end of the migration", report.sqlForNeeds());
    if (!report.newFindings().isEmpty()) {
      page.heading("New findings");
      ReportPage.writeFindings(page, report.newFindings());
    }
    if (!report.newViolations().isEmpty()) {
      page.heading("New policy violations");
    }
    for (Violation violation : report.newViolations()) {
      page.item(2, Tone.PLAIN, "-", violation.describe());
      page.sql(6, violation.sql());
    }
    drift.writeChanges(page);
    ReportPage.writeGaps(page, "Not compared", report.gaps());
    ReportPage.writeList(
        page,
        "Not checked",
        Stream.concat(answer.caveats().stream(), report.needsNotChecked().stream()).toList());
    ReportPage.writeList(page, "Notes", answer.notes());
  }

  private static void count(Page page, List<?> found, String noun, String none) throws IOException {
    page.text(
        0,
        found.isEmpty() ? Tone.GOOD : Tone.BAD,
        found.isEmpty() ? none : Words.count(found.size(), noun) + ".");
  }

  private static void writeFailures(Page page, Answer answer) throws IOException {
    if (answer.allowed()) {
      return;
    }
    page.heading("What fails");
    for (Answer.Failure failure : answer.failures()) {
      page.item(2, Tone.BAD, "-", failure.describe());
      page.code(6, failure.statement().isEmpty() ? List.of() : List.of(failure.statement()));
      if (failure.needsSuperuser()) {
        page.text(4, "Only a superuser can run it.");
      }
      if (!failure.additions().isEmpty()) {
        page.text(4, "Add this to the migration, before that statement:");
        page.sql(6, failure.additions());
      }
    }
    boolean proved =
        answer.failures().stream().allMatch(each -> each.proved() || each.sql().isEmpty());
    sql(page, proved ? "To allow it, as proved in the rehearsal" : "To allow it", answer.sql());
    if (answer.failures().stream().anyMatch(Answer.Failure::needsSuperuser)) {
      page.text(
          2,
          "It is safer to have a superuser run the statements that take one."
              + (answer.withoutSuperuser().isEmpty() ? "" : " The others then need only:"));
      page.sql(2, answer.withoutSuperuser());
    }
  }

  private static void sql(Page page, String heading, List<String> statements) throws IOException {
    if (!statements.isEmpty()) {
      page.heading(heading);
      page.sql(2, statements);
    }
  }
}
