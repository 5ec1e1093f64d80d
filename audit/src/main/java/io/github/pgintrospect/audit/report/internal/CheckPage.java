package io.github.pgintrospect.audit.report.internal;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.audit.internal.text.Page;
import io.github.pgintrospect.audit.internal.text.Page.Tone;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.policy.Violation;
import java.io.IOException;
import java.util.List;

/** The outcome of a policy check, for people to read. */
public record CheckPage(Snapshot snapshot, AccessFilter filter, List<Violation> violations) {
  /** Writes the verdict, and each violation with its SQL. */
  public void write(Page page) throws IOException {
    long excess = violations.stream().filter(each -> each.kind() == Violation.Kind.EXCESS).count();
    page.text(0, Tone.STRONG, "Policy check of " + Words.origin(snapshot));
    ReportPage.writeScope(page, filter);
    page.gap();
    if (violations.isEmpty()) {
      page.text(0, Tone.GOOD, "The database meets the policy.");
      return;
    }
    page.text(
        0,
        Tone.BAD,
        Words.count(violations.size(), "violation")
            + ": "
            + excess
            + " excess, "
            + (violations.size() - excess)
            + " missing.");
    for (Violation.Kind kind : Violation.Kind.values()) {
      List<Violation> ofKind = violations.stream().filter(each -> each.kind() == kind).toList();
      if (!ofKind.isEmpty()) {
        page.heading(kind == Violation.Kind.EXCESS ? "Excess access" : "Missing access");
      }
      for (Violation violation : ofKind) {
        page.item(2, Tone.PLAIN, "-", violation.describe());
        page.sql(6, violation.sql());
      }
    }
  }
}
