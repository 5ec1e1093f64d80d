package io.github.pgintrospect.audit.report.internal;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.DefaultPrivileges;
import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.text.Page;
import io.github.pgintrospect.audit.internal.text.Page.Tone;
import io.github.pgintrospect.audit.internal.text.Words;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;

/** An audit for people to read, with what matters first. */
public record ReportPage(Report report) {
  /** The causes of one rule that are shown in full. The others are only named. */
  private static final int IN_FULL = 10;

  /** Writes all of it. */
  public void write(Page page) throws IOException {
    page.text(0, Tone.STRONG, "Privilege audit of " + Words.origin(report.snapshot()));
    writeScope(page, report.filter());
    if (!report.untrusted().isEmpty()) {
      page.text(0, untrusted(report));
    }
    List<Finding> open = report.openFindings(Severity.INFO);
    List<Gap> gaps = report.gaps();
    page.gap();
    page.text(0, open.isEmpty() ? Tone.GOOD : tone(open.get(0).severity()), summary(open, gaps));

    Map<String, List<Finding>> byRule = new LinkedHashMap<>();
    Map<String, String> titles = new HashMap<>();
    Audit.rules().forEach(rule -> titles.put(rule.id(), rule.title()));
    for (Finding finding : open) {
      String heading = titles.get(finding.id()) + " (" + finding.id() + ")";
      byRule.computeIfAbsent(heading, any -> new ArrayList<>()).add(finding);
    }
    for (var rule : byRule.entrySet()) {
      page.heading(rule.getKey());
      writeFindings(page, rule.getValue());
    }
    writeGaps(page, "Not checked", gaps);
    writePlatform(page);
    if (report.findings().stream().anyMatch(Finding::accepted)) {
      page.heading("Accepted");
      for (Finding finding : report.findings()) {
        if (finding.accepted()) {
          page.item(2, Tone.PLAIN, "-", finding.identity() + ": " + finding.acceptedBecause());
        }
      }
    }
    new RoleSummary(report).write(page);
    writeDefaults(page);
  }

  /** One line for each rule, since there is nothing to do about them. */
  private void writePlatform(Page page) throws IOException {
    List<Finding> kept =
        report.findings().stream().filter(each -> !each.open() && !each.accepted()).toList();
    if (kept.isEmpty()) {
      return;
    }
    Map<String, List<String>> byRule = new LinkedHashMap<>();
    kept.forEach(
        each -> byRule.computeIfAbsent(each.id(), id -> new ArrayList<>()).add(each.object()));
    List<String> lines = new ArrayList<>();
    byRule.forEach((id, objects) -> lines.add(id + ": " + Words.some(objects, 5)));
    writeList(
        page,
        "Managed by "
            + kept.get(0).platform()
            + " ("
            + Words.count(kept.size(), "finding")
            + " that you cannot change)",
        lines);
  }

  private String summary(List<Finding> open, List<Gap> gaps) {
    Map<Severity, Integer> counts = new LinkedHashMap<>();
    open.forEach(finding -> counts.merge(finding.severity(), 1, Integer::sum));
    StringJoiner parts = new StringJoiner(", ", ": ", "").setEmptyValue("");
    counts.forEach((severity, count) -> parts.add(count + " " + Words.of(severity)));
    long accepted = report.findings().stream().filter(Finding::accepted).count();
    return (open.isEmpty() ? "No open findings" : Words.count(open.size(), "open finding"))
        + parts
        + "."
        + (accepted == 0 ? "" : " " + accepted + " accepted.")
        + (gaps.isEmpty() ? "" : " " + Words.count(gaps.size(), "thing") + " not checked.");
  }

  static void writeFindings(Page page, List<Finding> findings) throws IOException {
    List<List<Finding>> causes = List.copyOf(Causes.group(findings));
    for (List<Finding> alike : causes.subList(0, Math.min(causes.size(), IN_FULL))) {
      writeCause(page, alike);
    }
    if (causes.size() > IN_FULL) {
      List<String> rest =
          causes.stream().skip(IN_FULL).flatMap(List::stream).map(Finding::object).toList();
      page.gap();
      page.text(2, "Also " + Words.some(rest, 50) + ". --format json has them in full.");
    }
  }

  /** The first finding stands for all, since the others differ only in their object. */
  private static void writeCause(Page page, List<Finding> alike) throws IOException {
    Finding first = alike.get(0);
    List<String> others = alike.stream().skip(1).map(Finding::object).toList();
    page.gap();
    page.text(
        2,
        tone(first.severity()),
        first.severity()
            + ": "
            + first.objectType()
            + " "
            + first.object()
            + (others.isEmpty() ? "" : " and " + Words.number(others.size()) + " more"));
    page.text(4, first.reason());
    for (String step : first.path()) {
      page.item(4, Tone.PLAIN, "-", step);
    }
    page.sql(4, first.remedy().subList(0, Math.min(first.remedy().size(), 2 * IN_FULL)));
    if (!others.isEmpty()) {
      page.text(4, "The same goes for " + Words.some(others, 50) + ".");
    }
    if (first.remedy().size() > 2 * IN_FULL
        || alike.stream().anyMatch(each -> !each.remedy().equals(first.remedy()))) {
      page.text(4, "The remedy goes on; audit --format sql has all of it.");
    }
  }

  private void writeDefaults(Page page) throws IOException {
    List<String> lines = new ArrayList<>();
    for (DefaultPrivileges entry : report.snapshot().defaultPrivileges()) {
      for (AclEntry grant : entry.acl()) {
        if (!grant.grantee().equals(entry.owner())
            && report.filter().includesRole(grant.grantee())
            && (entry.schema() == null || report.filter().includesSchema(entry.schema()))) {
          lines.add(
              SqlText.role(grant.grantee())
                  + " gets "
                  + String.join(", ", grant.privileges())
                  + " on "
                  + entry.describe());
        }
      }
    }
    writeList(page, "Default privileges", lines);
  }

  static void writeGaps(Page page, String heading, List<Gap> gaps) throws IOException {
    writeList(page, heading, gaps.stream().map(Words::gap).toList());
  }

  static void writeList(Page page, String heading, List<String> lines) throws IOException {
    if (!lines.isEmpty()) {
      page.heading(heading);
    }
    for (String line : lines) {
      // A policy's expression has line breaks where it has a subquery or a CASE.
      List<String> parts = List.of(line.split("\n", -1));
      page.item(2, Tone.PLAIN, "-", parts.get(0));
      page.code(4, parts.subList(1, parts.size()));
    }
  }

  static void writeScope(Page page, AccessFilter filter) throws IOException {
    StringJoiner scope = new StringJoiner("; ", "Narrowed: ", "").setEmptyValue("");
    BiConsumer<String, List<String>> add =
        (label, patterns) -> {
          if (!patterns.isEmpty()) {
            scope.add(label + String.join(", ", patterns));
          }
        };
    add.accept("only schemas ", filter.schemas());
    add.accept("without schemas ", filter.excludedSchemas());
    add.accept("only roles ", filter.roles());
    add.accept("without roles ", filter.excludedRoles());
    if (scope.length() > 0) {
      page.text(0, scope.toString());
    }
  }

  /** Names the untrusted roles, and says which of them nobody had to name. */
  public static String untrusted(Report report) {
    return report.untrusted().stream()
        .map(
            role ->
                SqlText.name(role)
                    + (Audit.UNTRUSTED_BY_DEFAULT.contains(role) ? " (by default)" : ""))
        .collect(Collectors.joining(", ", "Untrusted roles: ", ""));
  }

  static Tone tone(Severity severity) {
    return switch (severity) {
      case HIGH -> Tone.BAD;
      case MEDIUM -> Tone.WARNING;
      case LOW, INFO -> Tone.STRONG;
    };
  }
}
