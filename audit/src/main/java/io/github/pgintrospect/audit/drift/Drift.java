package io.github.pgintrospect.audit.drift;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.audit.Category;
import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.drift.internal.DefinitionDiff;
import io.github.pgintrospect.audit.drift.internal.FindingDiff;
import io.github.pgintrospect.audit.drift.internal.Overlap;
import io.github.pgintrospect.audit.drift.internal.SnapshotDiff;
import io.github.pgintrospect.audit.internal.rule.Untrusted;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;

/**
 * How two snapshots differ. Roles and objects are matched by name, and the two databases with each
 * other whatever their names, so staging can be compared with production. Other databases of the
 * cluster are left out, and so is a privilege that only one of the two server versions has. Nothing
 * is reported that either snapshot could not see or was not asked to read.
 */
public final class Drift {
  private final List<AccessChange> access;
  private final List<Change> changes;
  private final List<Finding> newFindings;
  private final List<Finding> fixedFindings;
  private final List<Gap> gaps;

  private Drift(
      AccessModel older,
      AccessModel newer,
      AccessFilter filter,
      Collection<String> untrusted,
      List<String> sensitive) {
    Untrusted.requireIn(untrusted, newer, older);
    Overlap before = new Overlap(older, newer, filter);
    Overlap after = new Overlap(newer, older, filter);
    DefinitionDiff definitions = new DefinitionDiff(older, newer, filter);
    SnapshotDiff snapshots = new SnapshotDiff(before.model(), after.model(), filter, definitions);
    FindingDiff findings = new FindingDiff(before, after, filter, untrusted, sensitive);
    access = List.copyOf(snapshots.access());
    changes = List.copyOf(snapshots.changes());
    gaps =
        Stream.of(before.gaps(), after.gaps(), definitions.gaps().stream())
            .flatMap(each -> each)
            .distinct()
            .toList();
    newFindings = findings.added();
    fixedFindings = findings.fixed();
  }

  /** Compares everything but system objects. */
  public static Drift between(Snapshot older, Snapshot newer) {
    return between(older, newer, AccessFilter.DEFAULT);
  }

  /**
   * Compares what passes a filter.
   *
   * @throws IllegalArgumentException if the filter fits neither snapshot
   */
  public static Drift between(Snapshot older, Snapshot newer, AccessFilter filter) {
    return between(older, newer, filter, List.of());
  }

  /**
   * Compares likewise, with the same roles {@linkplain
   * io.github.pgintrospect.audit.Audit#withUntrusted(Collection) untrusted} on both sides.
   *
   * @throws IllegalArgumentException if the filter fits neither snapshot, or neither has such a
   *     role
   */
  public static Drift between(
      Snapshot older, Snapshot newer, AccessFilter filter, Collection<String> untrusted) {
    return between(older, newer, filter, untrusted, List.of());
  }

  /**
   * Compares likewise, with more names of {@linkplain
   * io.github.pgintrospect.audit.Audit#withSensitive sensitive} columns.
   */
  public static Drift between(
      Snapshot older,
      Snapshot newer,
      AccessFilter filter,
      Collection<String> untrusted,
      Collection<String> sensitive) {
    try {
      filter.requireMatchesIn(newer);
    } catch (IllegalArgumentException perhapsDropped) {
      filter.requireMatchesIn(older);
    }
    return new Drift(
        AccessModel.of(older), AccessModel.of(newer), filter, untrusted, List.copyOf(sensitive));
  }

  /**
   * Returns whether anything differs, apart from where sequences stand and what follows from that.
   */
  public boolean drifted() {
    return !access.isEmpty()
        || changes.stream().anyMatch(change -> change.topic() != Change.Topic.SEQUENCE_POSITION)
        || !Stream.concat(newFindings.stream(), fixedFindings.stream())
            .allMatch(finding -> finding.category() == Category.SEQUENCES);
  }

  /** Returns the effective access that was gained, and then what was lost, one entry a cause. */
  public List<AccessChange> access() {
    return access;
  }

  /** Returns every other difference, by topic. */
  public List<Change> changes() {
    return changes;
  }

  /** Returns what this release's rules find in the newer snapshot only, the worst first. */
  public List<Finding> newFindings() {
    return newFindings;
  }

  /** Returns what they find in the older snapshot only. */
  public List<Finding> fixedFindings() {
    return fixedFindings;
  }

  /** Returns what either snapshot could not see, and was therefore not compared. */
  public List<Gap> gaps() {
    return gaps;
  }
}
