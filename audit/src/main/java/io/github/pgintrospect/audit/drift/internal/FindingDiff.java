package io.github.pgintrospect.audit.drift.internal;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SequenceDetails;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.internal.rule.Rules;
import io.github.pgintrospect.sequence.DataCheck;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Compares the findings of two snapshots under the same rules. */
public final class FindingDiff {
  private final Map<String, Finding> older;
  private final Map<String, Finding> newer;

  /** Applies the rules to both. */
  public FindingDiff(AccessModel before, AccessModel after, AccessFilter filter) {
    older = findings(before, after, filter);
    newer = findings(after, before, filter);
  }

  /** Whether a finding is about the values that a sequence gives out, and not about access. */
  public static boolean isAboutValues(Finding finding) {
    return finding.id().startsWith("sequence-") || finding.id().equals("column-too-narrow");
  }

  public List<Finding> added() {
    return onlyIn(newer, older);
  }

  public List<Finding> fixed() {
    return onlyIn(older, newer);
  }

  private static List<Finding> onlyIn(Map<String, Finding> these, Map<String, Finding> those) {
    return these.entrySet().stream()
        .filter(entry -> !those.containsKey(entry.getKey()))
        .map(Map.Entry::getValue)
        .toList();
  }

  private static Map<String, Finding> findings(
      AccessModel model, AccessModel other, AccessFilter filter) {
    String database = SqlText.name(model.snapshot().database());
    Map<String, Finding> found = new LinkedHashMap<>();
    for (Finding finding : Rules.apply(asFarAsBothSaw(model, other), filter)) {
      if (!finding.objectType().equals("database")) {
        found.put(finding.identity(), finding);
      } else if (finding.object().equals(database)) {
        found.put(finding.id(), finding);
      }
    }
    return found;
  }

  /** A position or data check that only one side has would make a finding look new, or fixed. */
  private static AccessModel asFarAsBothSaw(AccessModel model, AccessModel other) {
    Snapshot all = model.snapshot();
    List<SecuredObject> objects =
        all.objects().stream().map(object -> asFarAsBothSaw(object, other)).toList();
    return objects.equals(all.objects())
        ? model
        : AccessModel.of(
            new Snapshot(
                all.database(),
                all.serverVersion(),
                all.serverMajor(),
                all.takenAt(),
                all.takenBy(),
                all.searchPath(),
                all.untrustedLanguages(),
                all.roles(),
                all.memberships(),
                objects,
                all.defaultPrivileges(),
                all.gaps()));
  }

  @SuppressWarnings("NullAway") // It misses @Nullable on a nested type in another module.
  private static SecuredObject asFarAsBothSaw(SecuredObject object, AccessModel other) {
    SequenceDetails own = object.sequence();
    SequenceDetails theirs =
        own == null
            ? null
            : other.findObject(object.id()).map(SecuredObject::sequence).orElse(null);
    if (own == null || theirs == null) {
      return object;
    }
    boolean position = theirs.value() != null;
    boolean data =
        theirs.dataCheck() == DataCheck.Status.AHEAD
            || theirs.dataCheck() == DataCheck.Status.BEHIND;
    return new SecuredObject(
        object.id(),
        object.owner(),
        object.acl(),
        object.initialAcl(),
        object.system(),
        object.extension(),
        object.comment(),
        null,
        null,
        null,
        new SequenceDetails(
            own.type(),
            own.start(),
            own.increment(),
            own.minValue(),
            own.maxValue(),
            own.cycle(),
            own.columns(),
            position ? own.state() : null,
            position ? own.value() : null,
            data ? own.dataCheck() : null,
            data ? own.furthestValue() : null));
  }
}
