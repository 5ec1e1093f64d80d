package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.RuleDescription;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** Every rule. */
public final class Rules {
  private static final List<Rule> ALL =
      List.of(
          new SuperuserReachable(),
          new ServerAccess(),
          new DefinerSearchPath(),
          new DefinerPublic(),
          new WritableSearchPath(),
          new AlterSystem(),
          new PublicCreate(),
          new PublicData(),
          new PublicForeignServer(),
          new OpenDefaults(),
          new SystemGrant(),
          new GrantOption(),
          new RlsDisabled(),
          new RlsNoPolicy(),
          new RlsAlwaysTrue(),
          new RlsOwnerBypass(),
          new RlsRoleBypass(),
          new RlsViewBypass(),
          new RlsPartitionBypass(),
          new MissingSchemaUsage(),
          new MissingConnect(),
          new MissingSequenceUsage(),
          new SequenceExhaustion(),
          new SequenceTooNarrow(),
          new ColumnTooNarrow(),
          new SequenceBehind());

  private Rules() {}

  public static List<RuleDescription> descriptions() {
    return ALL.stream().map(rule -> rule.description).toList();
  }

  public static List<Finding> apply(AccessModel model, AccessFilter filter) {
    Inspection inspection = new Inspection(model, filter);
    List<Finding> findings = new ArrayList<>();
    for (Rule rule : ALL) {
      rule.check(inspection);
      findings.addAll(inspection.problems.drain(rule.description.id()));
    }
    findings.sort(
        Comparator.comparing(Finding::severity, Comparator.reverseOrder())
            .thenComparing(Finding::id)
            .thenComparing(Finding::object)
            .thenComparing(Finding::objectType));
    return findings;
  }
}
