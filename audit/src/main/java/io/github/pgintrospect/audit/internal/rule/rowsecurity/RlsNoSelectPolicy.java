package io.github.pgintrospect.audit.internal.rule.rowsecurity;

import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.RowSecurity;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.CreatePolicy;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

public final class RlsNoSelectPolicy extends Rule {
  public RlsNoSelectPolicy() {
    super(
        "rls-no-select-policy",
        Severity.MEDIUM,
        "A role may write rows that no policy lets it see");
  }

  @Override
  protected void check(Inspection in) {
    in.eachRelation(
        (table, details) -> {
          if (details.rowSecurity()) {
            Set<String> roles = new TreeSet<>();
            in.withColumns(table)
                .forEach(part -> part.acl().forEach(entry -> roles.add(entry.grantee())));
            details.policies().forEach(policy -> roles.addAll(policy.roles()));
            roles.stream().filter(in.logins::isChecked).forEach(role -> check(in, table, role));
          }
        });
  }

  private static void check(Inspection in, SecuredObject table, String role) {
    List<TablePrivilege> writes = blindWrites(in, table, role);
    // The members of a group may each have a policy of their own.
    if (writes.isEmpty()
        || in.logins.beneficiaries(role).stream().noneMatch(each -> isBlind(in, table, each))) {
      return;
    }
    boolean changes = !writes.equals(List.of(TablePrivilege.INSERT));
    in.problems.add(
        table,
        new Problem(
            changes ? Severity.MEDIUM : Severity.LOW,
            List.of(role),
            changes
                ? "An UPDATE or DELETE with a WHERE clause finds no row and reports no error, because it also needs a policy for SELECT."
                : "An INSERT with RETURNING or ON CONFLICT fails, because it also needs a policy for SELECT. JDBC adds RETURNING to get generated keys.",
            List.of(
                "%s has policies for %s on %s, but none for SELECT"
                    .formatted(SqlText.role(role), Inspection.names(writes), table.id())),
            Remedy.of(
                    new CreatePolicy(
                        table.id(),
                        new RowPolicy(
                            RlsNoPolicy.freeName(table, "visible_rows"),
                            "SELECT",
                            true,
                            List.of(role),
                            "false",
                            null)))
                .held(
                    "only you know which rows the role may see; put that condition in place of false")));
  }

  private static boolean isBlind(Inspection in, SecuredObject table, String role) {
    return in.model.rowSecurity(role, TablePrivilege.SELECT, table.id()) == RowSecurity.DENIED;
  }

  /** A role that may insert and was not granted SELECT is meant to leave rows and see none. */
  public static List<TablePrivilege> blindWrites(Inspection in, SecuredObject table, String role) {
    if (!isBlind(in, table, role)) {
      return List.of();
    }
    return Inspection.WRITES.stream()
        .filter(
            command ->
                in.hasAny(role, command, table)
                    && in.model.rowSecurity(role, command, table.id()) == RowSecurity.FILTERED)
        .filter(
            command ->
                command != TablePrivilege.INSERT || in.hasAny(role, TablePrivilege.SELECT, table))
        .toList();
  }
}
