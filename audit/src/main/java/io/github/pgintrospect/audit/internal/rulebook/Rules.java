package io.github.pgintrospect.audit.internal.rulebook;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.audit.Category;
import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.RuleDescription;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.audit.internal.rule.Untrusted;
import io.github.pgintrospect.audit.internal.rule.authentication.ClearTextPassword;
import io.github.pgintrospect.audit.internal.rule.authentication.Md5Password;
import io.github.pgintrospect.audit.internal.rule.authentication.TrustAuthentication;
import io.github.pgintrospect.audit.internal.rule.escalation.AllDataRole;
import io.github.pgintrospect.audit.internal.rule.escalation.AlterSystem;
import io.github.pgintrospect.audit.internal.rule.escalation.DefinerComputedSql;
import io.github.pgintrospect.audit.internal.rule.escalation.DefinerCurrentUser;
import io.github.pgintrospect.audit.internal.rule.escalation.DefinerPublic;
import io.github.pgintrospect.audit.internal.rule.escalation.DefinerSearchPath;
import io.github.pgintrospect.audit.internal.rule.escalation.ProviderAdmin;
import io.github.pgintrospect.audit.internal.rule.escalation.ReplicationLogin;
import io.github.pgintrospect.audit.internal.rule.escalation.ServerAccess;
import io.github.pgintrospect.audit.internal.rule.escalation.SuperuserLogin;
import io.github.pgintrospect.audit.internal.rule.escalation.SuperuserReachable;
import io.github.pgintrospect.audit.internal.rule.escalation.TriggerPrivilege;
import io.github.pgintrospect.audit.internal.rule.escalation.UntrustedDefiner;
import io.github.pgintrospect.audit.internal.rule.escalation.WritableSearchPath;
import io.github.pgintrospect.audit.internal.rule.exposure.ColumnGrantOverridden;
import io.github.pgintrospect.audit.internal.rule.exposure.GrantOption;
import io.github.pgintrospect.audit.internal.rule.exposure.OpenDefaults;
import io.github.pgintrospect.audit.internal.rule.exposure.PublicCreate;
import io.github.pgintrospect.audit.internal.rule.exposure.PublicData;
import io.github.pgintrospect.audit.internal.rule.exposure.PublicForeignServer;
import io.github.pgintrospect.audit.internal.rule.exposure.SystemGrant;
import io.github.pgintrospect.audit.internal.rule.exposure.UntrustedData;
import io.github.pgintrospect.audit.internal.rule.exposure.UntrustedView;
import io.github.pgintrospect.audit.internal.rule.grants.MissingConnect;
import io.github.pgintrospect.audit.internal.rule.grants.MissingSchemaUsage;
import io.github.pgintrospect.audit.internal.rule.grants.MissingSequenceUsage;
import io.github.pgintrospect.audit.internal.rule.grants.UnusableGrant;
import io.github.pgintrospect.audit.internal.rule.grants.UnusedDefaults;
import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsAlwaysTrue;
import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsDisabled;
import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsLeftOut;
import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsNoPolicy;
import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsNoSelectPolicy;
import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsNullUser;
import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsOpenPolicy;
import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsOwnerBypass;
import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsPartitionBypass;
import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsRecursion;
import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsRoleBypass;
import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsSelfComparison;
import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsTruncate;
import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsUserMetadata;
import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsViewBypass;
import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsWritableTrust;
import io.github.pgintrospect.audit.internal.rule.sequence.ColumnTooNarrow;
import io.github.pgintrospect.audit.internal.rule.sequence.SequenceBehind;
import io.github.pgintrospect.audit.internal.rule.sequence.SequenceExhaustion;
import io.github.pgintrospect.audit.internal.rule.sequence.SequenceTooNarrow;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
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
              new AlterSystem(),
              new SuperuserLogin(),
              new TriggerPrivilege(),
              new DefinerComputedSql(),
              new DefinerCurrentUser());
      case EXPOSURE ->
          List.of(
              new PublicCreate(),
              new PublicData(),
              new UntrustedData(),
              new UntrustedView(),
              new PublicForeignServer(),
              new OpenDefaults(),
              new SystemGrant(),
              new GrantOption(),
              new ColumnGrantOverridden());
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
              new RlsNoSelectPolicy(),
              new RlsOpenPolicy(),
              new RlsSelfComparison(),
              new RlsNullUser(),
              new RlsLeftOut(),
              new RlsWritableTrust());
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
      case AUTHENTICATION ->
          List.of(new TrustAuthentication(), new ClearTextPassword(), new Md5Password());
      case OTHER -> List.of();
    };
  }

  public static Category category(String id) {
    return CATEGORIES.getOrDefault(id, Category.OTHER);
  }

  public static List<RuleDescription> descriptions() {
    return ALL.stream().map(rule -> rule.description).toList();
  }

  /** Applies every rule. What they propose is not reviewed yet. */
  public static Findings apply(
      AccessModel model,
      AccessFilter filter,
      Collection<String> untrusted,
      List<String> sensitive) {
    Inspection inspection =
        new Inspection(model, filter, Untrusted.in(model, untrusted), sensitive);
    Map<Finding, Remedy> found =
        new TreeMap<>(
            Comparator.comparing(Finding::severity, Comparator.reverseOrder())
                .thenComparing(Finding::id)
                .thenComparing(Finding::object)
                .thenComparing(Finding::objectType));
    for (Rule rule : ALL) {
      found.putAll(rule.apply(inspection));
    }
    return new Findings(model, filter, inspection.untrusted, sensitive, found, inspection.dormant);
  }
}
