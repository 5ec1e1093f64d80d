package io.github.pgintrospect.audit.report.internal;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.drift.AccessChange;
import io.github.pgintrospect.audit.drift.Change;
import io.github.pgintrospect.audit.drift.Drift;
import io.github.pgintrospect.audit.internal.text.Page;
import io.github.pgintrospect.audit.internal.text.Page.Tone;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.privilege.ObjectKind;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.stream.Stream;

/** A comparison of two snapshots, for people to read. */
public record DriftPage(Snapshot older, Snapshot newer, AccessFilter filter, Drift drift) {
  private static final int OBJECTS_PER_LINE = 5;
  private static final int LINES_PER_CAUSE = 8;
  private static final int CHANGES_PER_TOPIC = 50;

  /** Writes the verdict, and then each difference under its cause or topic. */
  public void write(Page page) throws IOException {
    page.item(0, Tone.STRONG, "Old:", Words.origin(older));
    page.item(0, Tone.STRONG, "New:", Words.origin(newer));
    ReportPage.writeScope(page, filter);
    page.gap();
    page.text(0, drift.drifted() ? Tone.BAD : Tone.GOOD, drift.drifted() ? summary() : "No drift.");
    if (!drift.newFindings().isEmpty()) {
      page.heading("New findings");
      ReportPage.writeFindings(page, drift.newFindings());
    }
    writeChanges(page);
    ReportPage.writeGaps(page, "Not compared", drift.gaps());
  }

  /** Writes all but the verdict, the new findings and the gaps. */
  void writeChanges(Page page) throws IOException {
    writeAccess(page, true);
    writeAccess(page, false);
    for (Change.Topic topic : Change.Topic.values()) {
      List<String> lines =
          drift.changes().stream()
              .filter(change -> change.topic() == topic)
              .map(change -> change.subject() + ": " + change.description())
              .toList();
      ReportPage.writeList(page, heading(topic), cut(lines, CHANGES_PER_TOPIC));
    }
    ReportPage.writeList(
        page,
        "Fixed findings",
        cut(drift.fixedFindings().stream().map(Finding::identity).toList(), CHANGES_PER_TOPIC));
  }

  private String summary() {
    return "Drift: "
        + accessSummary()
        + ", "
        + Words.count(drift.newFindings().size(), "new finding")
        + " and "
        + drift.fixedFindings().size()
        + " fixed.";
  }

  String accessSummary() {
    long others =
        drift.changes().stream()
            .filter(change -> change.topic() != Change.Topic.SEQUENCE_POSITION)
            .count();
    return Words.count(size(true), "privilege")
        + " gained and "
        + Words.number(size(false))
        + " lost, "
        + Words.count(others, "other change");
  }

  private long size(boolean gained) {
    return drift.access().stream()
        .filter(change -> change.gained() == gained)
        .mapToLong(AccessChange::size)
        .sum();
  }

  private void writeAccess(Page page, boolean gained) throws IOException {
    if (size(gained) > 0) {
      page.heading(gained ? "Access gained" : "Access lost");
    }
    for (AccessChange change : drift.access()) {
      if (change.gained() == gained) {
        page.text(
            2,
            gained ? Tone.WARNING : Tone.STRONG,
            change.cause() + " (" + Words.count(change.size(), "privilege") + ")");
        for (String line : cut(lines(change), LINES_PER_CAUSE)) {
          page.item(4, Tone.PLAIN, "-", line);
        }
      }
    }
  }

  private static List<String> lines(AccessChange change) {
    record Alike(List<String> roles, List<String> privileges, ObjectKind kind) {}
    Map<Alike, List<String>> objects = new LinkedHashMap<>();
    for (AccessChange.Item item : change.items()) {
      objects
          .computeIfAbsent(
              new Alike(item.roles(), item.privileges(), item.object().kind()),
              any -> new ArrayList<>())
          .add(item.object().toString());
    }
    List<String> lines = new ArrayList<>();
    objects.forEach(
        (alike, names) ->
            lines.add(
                (alike.roles().contains(Snapshot.PUBLIC)
                        ? "every role"
                        : Words.some(
                            alike.roles().stream().map(SqlText::name).toList(), OBJECTS_PER_LINE))
                    + ": "
                    + privileges(alike.privileges())
                    + " on "
                    + Words.of(alike.kind())
                    + (names.size() == 1 ? " " : "s ")
                    + Words.some(names, OBJECTS_PER_LINE)));
    return lines;
  }

  private static String privileges(List<String> privileges) {
    Map<String, List<String>> byWording = new LinkedHashMap<>();
    for (String privilege : privileges) {
      String wording =
          privilege.startsWith("GRANT OPTION FOR ")
              ? "the grant option for %s"
              : privilege.endsWith(" WITH GRANT OPTION") ? "%s with grant option" : "%s";
      byWording
          .computeIfAbsent(wording, any -> new ArrayList<>())
          .add(privilege.replace("GRANT OPTION FOR ", "").replace(" WITH GRANT OPTION", ""));
    }
    StringJoiner words = new StringJoiner(" and ");
    byWording.forEach(
        (wording, names) -> words.add(wording.replace("%s", String.join(", ", names))));
    return words.toString();
  }

  private static List<String> cut(List<String> lines, int limit) {
    if (lines.size() <= limit) {
      return lines;
    }
    String rest = "and " + Words.number(lines.size() - limit) + " more; --format json has them all";
    return Stream.concat(lines.stream().limit(limit), Stream.of(rest)).toList();
  }

  private static String heading(Change.Topic topic) {
    return switch (topic) {
      case ROLE -> "Roles";
      case OWNER -> "Owners";
      case OBJECT -> "Objects";
      case DEFAULT_PRIVILEGES -> "Default privileges";
      case SEQUENCE -> "Sequences";
      case EXTENSION -> "Extensions";
      case SEQUENCE_POSITION -> "Sequence positions (not drift)";
    };
  }
}
