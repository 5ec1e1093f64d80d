package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.audit.Category;
import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.RuleDescription;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Every rule. */
public final class Rules {
  private static final List<Rule> ALL =
      Stream.of(Category.values()).flatMap(category -> of(category).stream()).toList();
  private static final Map<String, Category> CATEGORIES = new HashMap<>();

  static {
    for (Category category : Category.values()) {
      of(category).forEach(rule -> CATEGORIES.put(rule.description.id(), category));
    }
  }

  private Rules() {}

  private static List<Rule> of(Category category) {
    return switch (category) {
      case ESCALATION ->
          List.of(
              new SuperuserReachable(),
              new ServerAccess(),
              new ProviderAdmin(),
              new AllDataRole(),
              new ReplicationLogin(),
              new DefinerSearchPath(),
              new DefinerPublic(),
              new UntrustedDefiner(),
              new WritableSearchPath(),
              new AlterSystem());
      case EXPOSURE ->
          List.of(
              new PublicCreate(),
              new PublicData(),
              new UntrustedData(),
              new UntrustedView(),
              new PublicForeignServer(),
              new OpenDefaults(),
              new SystemGrant(),
              new GrantOption());
      case ROW_SECURITY ->
          List.of(
              new RlsDisabled(),
              new RlsNoPolicy(),
              new RlsAlwaysTrue(),
              new RlsOwnerBypass(),
              new RlsRoleBypass(),
              new RlsViewBypass(),
              new RlsPartitionBypass(),
              new RlsTruncate(),
              new RlsUserMetadata(),
              new RlsRecursion(),
              new RlsNoSelectPolicy());
      case BROKEN_GRANTS ->
          List.of(
              new MissingSchemaUsage(),
              new MissingConnect(),
              new MissingSequenceUsage(),
              new UnusableGrant(),
              new UnusedDefaults());
      case SEQUENCES ->
          List.of(
              new SequenceExhaustion(),
              new SequenceTooNarrow(),
              new ColumnTooNarrow(),
              new SequenceBehind());
      case OTHER -> List.of();
    };
  }

  public static Category category(String id) {
    return CATEGORIES.getOrDefault(id, Category.OTHER);
  }

  public static List<RuleDescription> descriptions() {
    return ALL.stream().map(rule -> rule.description).toList();
  }

  public static List<Finding> apply(
      AccessModel model, AccessFilter filter, Collection<String> untrusted) {
    Inspection inspection = new Inspection(model, filter, Untrusted.in(model, untrusted));
    List<Finding> findings = new ArrayList<>();
    for (Rule rule : ALL.stream().sorted(Comparator.comparing(Rule::gives)).toList()) {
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
