package io.github.pgintrospect.audit.internal.rule.rowsecurity;

import io.github.pgintrospect.access.Condition;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Uses;
import io.github.pgintrospect.audit.internal.usage.Workload;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.List;
import java.util.stream.Stream;

/** Whom a policy concerns. */
final class Subjects {
  private Subjects() {}

  interface PolicyCheck {
    void accept(SecuredObject table, RowPolicy policy);
  }

  /** Goes through the policies of the reported tables on which row security is enabled. */
  static void eachPolicy(Inspection in, PolicyCheck check) {
    in.eachRelation(
        (table, details) -> {
          if (details.rowSecurity()) {
            details.policies().forEach(policy -> check.accept(table, policy));
          }
        });
  }

  /** The usable permissions on which a policy has a say. */
  static Uses of(
      Inspection in, SecuredObject table, RowPolicy policy, List<TablePrivilege> commands) {
    return in.held(
            table, commands.stream().filter(each -> Conditions.hasSay(policy, each)).toList())
        .where(row -> in.appliesTo(policy, row.role()))
        .where(row -> in.isBound(row.role(), Uses.command(row), table.id()))
        .usable();
  }

  /** The policies of one sort that a permission meets. */
  static Stream<RowPolicy> met(
      Inspection in, SecuredObject table, Permission row, boolean permissive) {
    return Workload.policies(table).stream()
        .filter(policy -> policy.permissive() == permissive && in.appliesTo(policy, row.role()))
        .filter(policy -> Conditions.hasSay(policy, Uses.command(row)));
  }

  /** The condition that decides which rows a command can reach, or for INSERT make. */
  static Condition condition(RowPolicy policy, TablePrivilege command) {
    return command == TablePrivilege.INSERT ? policy.newRows() : policy.oldRows();
  }

  static boolean hasStranger(Inspection in, Uses uses) {
    return uses.rows().stream().anyMatch(row -> isStranger(in, row.role()));
  }

  static boolean isStranger(Inspection in, String role) {
    return role.equals(Snapshot.PUBLIC) || in.logins.untrusted().contains(role);
  }

  static String name(RowPolicy policy, SecuredObject table) {
    return "policy " + SqlText.name(policy.name()) + " on " + table.id();
  }
}
