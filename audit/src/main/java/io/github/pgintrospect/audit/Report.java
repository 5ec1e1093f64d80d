package io.github.pgintrospect.audit;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Authentication;
import io.github.pgintrospect.access.Condition;
import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RoutineDetails;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SequenceDetails;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.internal.plan.Planner;
import io.github.pgintrospect.audit.internal.rulebook.Findings;
import io.github.pgintrospect.audit.internal.text.Failure;
import io.github.pgintrospect.audit.internal.text.Words;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** The outcome of an {@link Audit}. Immutable. */
public final class Report {
  private final AccessModel model;
  private final AccessFilter filter;
  private final List<String> untrusted;
  private final List<Finding> findings;
  private final Findings found;
  private final PlanOptions planning;
  private final List<Acceptance> accepted;

  Report(Findings found, PlanOptions planning, List<Finding> findings, List<Acceptance> accepted) {
    this.found = found;
    this.planning = planning;
    this.findings = List.copyOf(findings);
    this.accepted = accepted;
    model = found.model();
    filter = found.filter();
    untrusted = found.untrusted();
  }

  /** Returns the whole snapshot, whatever the filter. */
  public Snapshot snapshot() {
    return model.snapshot();
  }

  /** Returns the model of the whole snapshot. */
  public AccessModel model() {
    return model;
  }

  /** Returns the filter that narrowed this report. */
  public AccessFilter filter() {
    return filter;
  }

  /** Returns the roles that counted as untrusted, named or by default, in order of name. */
  public List<String> untrusted() {
    return untrusted;
  }

  /** Returns the names of columns that were added as sensitive. */
  public List<String> sensitive() {
    return found.sensitive();
  }

  /** Returns the findings, accepted ones included: the worst first, then by rule and object. */
  public List<Finding> findings() {
    return findings;
  }

  /** Returns the findings of a severity or worse that are {@linkplain Finding#open open}. */
  public List<Finding> openFindings(Severity least) {
    return findings.stream()
        .filter(finding -> finding.open() && finding.severity().atLeast(least))
        .toList();
  }

  /**
   * Works out the script that remedies the open findings, and those that its own steps uncover. Its
   * steps are reviewed together, so one may differ from the {@link Finding#remedy} by itself.
   */
  public Plan plan() {
    List<String> notes = new ArrayList<>(Planner.heading("Remedies for ", snapshot(), planning));
    gaps().forEach(gap -> notes.add("Not checked: " + Words.gap(gap)));
    long kept = findings.stream().filter(each -> each.platform() != null).count();
    if (kept > 0) {
      notes.add("Left out: " + Words.count(kept, "finding") + " that only the platform can change");
    }
    return found.plan(notes, accepted, planning);
  }

  /** Streams the effective access that passes the filter. */
  public Stream<Permission> permissions() {
    return model.permissions(filter);
  }

  /** Returns what could not be checked, or was not asked for, within the filter. */
  public List<Gap> gaps() {
    List<Gap> gaps = new ArrayList<>();
    snapshot().gaps().forEach(gap -> gap.within(filter).ifPresent(gaps::add));
    if (snapshot().objects().stream().anyMatch(this::lacksDataCheck)) {
      gaps.add(
          Gap.of(Gap.Kind.SEQUENCE_DATA, "it reads table data and was not asked for", List.of()));
    }
    addColumnGap(
        gaps,
        "no column is known for it, so only its own bound was checked; name one with --sequence-column",
        sequence ->
            sequence.columns().isEmpty()
                && sequence.assumedColumns().isEmpty()
                && !sequence.cycle());
    addColumnGap(
        gaps,
        "the snapshot does not say which foreign keys refer to its columns",
        sequence -> sequence.reach() == null && !sequence.storingColumns().isEmpty());
    if (!snapshot().lacks(Gap.Kind.STRUCTURE)
        && snapshot().objects().stream().anyMatch(this::lacksStructure)) {
      gaps.add(
          Gap.of(
              Gap.Kind.STRUCTURE,
              "it is not in this snapshot, so unusable grants, recursive policies, secret columns and some of what a remedy would stop are unknown",
              List.of()));
    }
    addGap(
        gaps,
        Gap.Kind.ROUTINE_BODIES,
        "a part of a SECURITY DEFINER routine is computed, in another language or unreadable, so what it reads and writes is unknown",
        Report::hasUnknownBody);
    addGap(
        gaps,
        Gap.Kind.POLICY_EXPRESSION,
        "the snapshot has only its text, so the rules for tenants were not applied",
        Report::hasUnparsedPolicy);
    addAuthenticationGaps(gaps);
    return List.copyOf(gaps);
  }

  private void addAuthenticationGaps(List<Gap> gaps) {
    Authentication server = snapshot().authentication();
    String unread =
        server == null ? "it is not in this snapshot" : "the auditing role cannot read it";
    if (server == null || server.lines() == null) {
      gaps.add(
          Gap.of(
              Gap.Kind.CLIENT_AUTHENTICATION,
              unread + ", so trust and clear text are unknown",
              List.of()));
    } else if (!server.faultyLines().isEmpty()) {
      gaps.add(
          Gap.of(
              Gap.Kind.CLIENT_AUTHENTICATION,
              "line "
                  + server.faultyLines().get(0)
                  + " has an error, so the server still uses an earlier form of the file",
              List.of()));
    }
    if (server == null || server.passwords() == null) {
      gaps.add(Gap.of(Gap.Kind.PASSWORD_STORAGE, unread + ", so MD5 is unknown", List.of()));
    }
  }

  private static boolean hasUnknownBody(SecuredObject object) {
    RoutineDetails routine = object.routine();
    return routine != null
        && routine.securityDefiner()
        && object.extension() == null
        && (routine.behavior() == null || !routine.behavior().unfollowed().isEmpty());
  }

  private static boolean hasUnparsedPolicy(SecuredObject object) {
    return object.relation() != null
        && object.relation().policies().stream()
            .flatMap(policy -> Stream.of(policy.usingCondition(), policy.checkCondition()))
            .anyMatch(
                condition -> condition != null && condition.passes() == Condition.Passes.UNKNOWN);
  }

  private boolean lacksStructure(SecuredObject object) {
    RelationDetails relation = object.relation();
    return relation != null
        && !object.system()
        && (relation.structure() == null || relation.structure().behavior() == null)
        && filter.includes(object);
  }

  private void addColumnGap(List<Gap> gaps, String reason, Predicate<SequenceDetails> lacking) {
    addGap(
        gaps,
        Gap.Kind.SEQUENCE_COLUMNS,
        reason,
        o -> o.sequence() != null && lacking.test(o.sequence()));
  }

  private void addGap(
      List<Gap> gaps, Gap.Kind kind, String reason, Predicate<SecuredObject> lacking) {
    List<ObjectId> objects =
        snapshot().objects().stream()
            .filter(lacking)
            .filter(filter::includes)
            .map(SecuredObject::id)
            .toList();
    if (!objects.isEmpty()) {
      gaps.add(Gap.of(kind, reason, objects));
    }
  }

  private boolean lacksDataCheck(SecuredObject object) {
    SequenceDetails sequence = object.sequence();
    return sequence != null
        && sequence.dataCheck() == null
        && (!sequence.columns().isEmpty() || !sequence.assumedColumns().isEmpty())
        && filter.includes(object);
  }

  /**
   * Returns a copy in which the matching findings are marked as accepted. They stay in {@link
   * #findings}. An acceptance that matches nothing has no effect.
   */
  public Report accepting(Collection<Acceptance> acceptances) {
    List<Finding> marked = new ArrayList<>();
    for (Finding finding : findings) {
      marked.add(
          acceptances.stream()
              .filter(acceptance -> acceptance.matches(finding))
              .findFirst()
              .map(acceptance -> finding.accept(acceptance.reason()))
              .orElse(finding));
    }
    return new Report(
        found, planning, marked, Stream.concat(accepted.stream(), acceptances.stream()).toList());
  }

  /** Returns one line, such as {@code Audit of shop: 3 open findings (1 high, 2 low)}. */
  @Override
  public String toString() {
    List<Finding> open = openFindings(Severity.INFO);
    Map<Severity, Integer> counts = new LinkedHashMap<>();
    open.forEach(finding -> counts.merge(finding.severity(), 1, Integer::sum));
    StringJoiner parts = new StringJoiner(", ", " (", ")").setEmptyValue("");
    counts.forEach((severity, count) -> parts.add(count + " " + Words.of(severity)));
    long closed = findings.stream().filter(Finding::accepted).count();
    long kept = findings.size() - open.size() - closed;
    int gaps = gaps().size();
    return "Audit of "
        + SqlText.name(snapshot().database())
        + ": "
        + Words.count(open.size(), "open finding")
        + parts
        + (closed == 0 ? "" : ", " + closed + " accepted")
        + (kept == 0 ? "" : ", " + kept + " of the platform's")
        + (gaps == 0 ? "" : ", " + Words.count(gaps, "thing") + " not checked");
  }

  /**
   * Fails a test if there is an open finding of a severity or worse.
   *
   * @throws AssertionError with each such finding and its remedy
   */
  public void assertNoFindings(Severity least) {
    List<Finding> open = openFindings(least);
    if (!open.isEmpty()) {
      throw Failure.of(
          Words.count(open.size(), "open finding")
              + " at or above "
              + Words.of(least)
              + " in database "
              + SqlText.name(snapshot().database()),
          open,
          finding -> finding.severity() + " " + finding.identity() + ": " + finding.reason(),
          Finding::remedy);
    }
  }
}
