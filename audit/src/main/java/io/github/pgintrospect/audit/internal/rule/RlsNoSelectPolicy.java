package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.RowSecurity;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

final class RlsNoSelectPolicy extends Rule {
  RlsNoSelectPolicy() {
    super(
        "rls-no-select-policy",
        Severity.MEDIUM,
        "A role may write rows that no policy lets it see");
  }

  @Override
  void check(Inspection in) {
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
            Remedy.held(
                "only you know which rows the role may see; put that condition in place of false",
                List.of(
                    "CREATE POLICY %s ON %s FOR SELECT TO %s USING (false)"
                        .formatted(
                            RlsNoPolicy.freeName(table, "visible_rows"),
                            table.id(),
                            SqlText.role(role))))));
  }

  private static boolean isBlind(Inspection in, SecuredObject table, String role) {
    return in.model.rowSecurity(role, TablePrivilege.SELECT, table.id()) == RowSecurity.DENIED;
  }

  /** A role that may insert and was not granted SELECT is meant to leave rows and see none. */
  static List<TablePrivilege> blindWrites(Inspection in, SecuredObject table, String role) {
    if (!isBlind(in, table, role)) {
      return List.of();
    }
    return RlsAlwaysTrue.WRITES.stream()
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
