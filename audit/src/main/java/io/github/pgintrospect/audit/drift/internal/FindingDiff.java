package io.github.pgintrospect.audit.drift.internal;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.PlanOptions;
import io.github.pgintrospect.audit.internal.rulebook.Rules;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Compares the findings of two snapshots under the same rules. */
public final class FindingDiff {
  /** One side's findings by identity: in all that it saw, and in what both saw. */
  private record Findings(Map<String, Finding> whole, Map<String, Finding> shared) {
    static Findings of(
        Overlap side, AccessFilter filter, Collection<String> untrusted, List<String> sensitive) {
      Map<String, Finding> whole = findings(side.whole(), filter, untrusted, sensitive);
      return new Findings(
          whole,
          side.model().equals(side.whole())
              ? whole
              : findings(side.model(), filter, untrusted, sensitive));
    }

    /** The other side may have a finding for a cause that it could not see. */
    List<Finding> surelyNotIn(Findings other) {
      List<Finding> found = new ArrayList<>();
      whole.forEach(
          (identity, finding) -> {
            Finding seenByBoth = shared.get(identity);
            if (seenByBoth != null
                && seenByBoth.path().equals(finding.path())
                && !other.whole.containsKey(identity)
                && !other.shared.containsKey(identity)) {
              found.add(finding);
            }
          });
      return List.copyOf(found);
    }
  }

  private final Findings older;
  private final Findings newer;

  /** Applies the rules to both. */
  public FindingDiff(
      Overlap before,
      Overlap after,
      AccessFilter filter,
      Collection<String> untrusted,
      List<String> sensitive) {
    older = Findings.of(before, filter, untrusted, sensitive);
    newer = Findings.of(after, filter, untrusted, sensitive);
  }

  public List<Finding> added() {
    return newer.surelyNotIn(older);
  }

  public List<Finding> fixed() {
    return older.surelyNotIn(newer);
  }

  private static Map<String, Finding> findings(
      AccessModel model,
      AccessFilter filter,
      Collection<String> untrusted,
      List<String> sensitive) {
    String database = SqlText.name(model.snapshot().database());
    Map<String, Finding> found = new LinkedHashMap<>();
    for (Finding finding :
        Rules.apply(model, filter, untrusted, sensitive).reviewed(PlanOptions.defaults())) {
      if (!finding.objectType().equals("database")) {
        found.put(finding.identity(), finding);
      } else if (finding.object().equals(database)) {
        found.put(finding.id(), finding);
      }
    }
    return found;
  }
}
