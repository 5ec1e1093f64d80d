package io.github.pgintrospect.audit.report.internal;

import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SequenceDetails;
import io.github.pgintrospect.audit.Category;
import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.text.Page;
import io.github.pgintrospect.audit.internal.text.Page.Tone;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.sequence.DataCheck;
import io.github.pgintrospect.sequence.Headroom;
import io.github.pgintrospect.sequence.SequenceColumn;
import io.github.pgintrospect.sequence.SequencePosition;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** The sequences of a report: those behind their columns first, then the fullest. */
public record SequenceList(List<Entry> entries, List<Finding> findings, List<Gap> gaps) {
  /** The gaps that are about sequences. */
  public static final Set<Gap.Kind> GAPS =
      Set.of(
          Gap.Kind.SEQUENCE_DEFINITIONS,
          Gap.Kind.SEQUENCE_POSITION,
          Gap.Kind.SEQUENCE_DATA,
          Gap.Kind.SEQUENCE_COLUMNS);

  /** One sequence. Its headroom is null if its position is unknown. */
  public record Entry(ObjectId id, SequenceDetails details, @Nullable Headroom headroom) {
    boolean behind() {
      return details.dataCheck() == DataCheck.Status.BEHIND;
    }

    double urgency() {
      return headroom == null
          ? -2
          : headroom.wraps() || details.leftOver() ? -1 : headroom.usedFraction();
    }
  }

  /** Takes from a report what is about sequences. */
  public static SequenceList of(Report report) {
    List<Entry> entries = new ArrayList<>();
    for (SecuredObject object : report.snapshot().objects()) {
      SequenceDetails details = object.sequence();
      if (details != null && report.filter().includes(object)) {
        entries.add(new Entry(object.id(), details, details.headroom().orElse(null)));
      }
    }
    entries.sort(
        Comparator.comparing(Entry::behind).thenComparingDouble(Entry::urgency).reversed());
    return new SequenceList(
        entries,
        report.openFindings(Severity.INFO).stream()
            .filter(finding -> finding.category() == Category.SEQUENCES)
            .toList(),
        report.gaps().stream().filter(gap -> GAPS.contains(gap.kind())).toList());
  }

  /** Writes a table, and then the findings with their remedies. */
  public void write(Page page) throws IOException {
    long unknown = entries.stream().filter(entry -> entry.headroom() == null).count();
    page.text(
        0,
        Tone.STRONG,
        Words.count(entries.size(), "sequence")
            + ", "
            + Words.count(findings.size(), "finding")
            + (unknown == 0 ? "" : ", " + Words.count(unknown, "position") + " unknown"));
    List<List<String>> rows =
        new ArrayList<>(List.of(List.of("Sequence", "Used", "Position", "Left", "Note")));
    entries.forEach(entry -> rows.add(row(entry)));
    if (!entries.isEmpty()) {
      page.gap();
      page.table(0, "lrrr", rows);
    }
    if (!findings.isEmpty()) {
      page.heading("Findings");
      ReportPage.writeFindings(page, findings);
    }
    ReportPage.writeGaps(page, "Not checked", gaps);
  }

  private static String limit(SequenceColumn column) {
    ObjectId id =
        ObjectId.of(ObjectKind.TABLE, column.table().schema(), column.table().name())
            .withColumn(column.name());
    return column.use() == SequenceColumn.Use.REFERENCE
        ? "limited by the " + column.type() + " foreign key " + id
        : "limited by its " + column.type() + " column";
  }

  private static List<String> row(Entry entry) {
    Headroom room = entry.headroom();
    SequencePosition.State state = entry.details().state();
    Long value = entry.details().value();
    if (room == null || value == null) {
      return List.of(
          entry.id().toString(), "?", "?", "?", state == null ? "not read" : Words.of(state));
    }
    StringJoiner note = new StringJoiner("; ");
    if (entry.behind()) {
      note.add("BEHIND its column, which holds " + entry.details().furthestValue());
    }
    if (state == SequencePosition.State.UNUSED) {
      note.add("unused");
    }
    if (room.wraps()) {
      note.add("cycles");
    }
    if (entry.details().leftOver()) {
      note.add("left over: another sequence fills its column");
    }
    List<String> assumed =
        entry.details().assumedColumns().stream().map(column -> column.id().toString()).toList();
    if (!assumed.isEmpty()) {
      note.add("assumed to fill " + Words.some(assumed, 2));
    }
    room.limitingColumn().ifPresent(column -> note.add(limit(column)));
    // Rounded down, so that 100% means that nothing is left.
    double percent =
        room.remaining().signum() == 0
            ? 100
            : Math.min(99.9, Math.floor(room.usedFraction() * 1000) / 10);
    double left = room.remaining().doubleValue();
    return List.of(
        entry.id().toString(),
        String.format(Locale.ROOT, "%.1f%%", percent),
        Words.number(value),
        left < 1e12 ? Words.number((long) left) : String.format(Locale.ROOT, "%.1e", left),
        note.toString());
  }
}
