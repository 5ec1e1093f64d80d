package io.github.pgintrospect.audit.internal.rule.exposure;

import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.audit.internal.rule.Secrets;
import io.github.pgintrospect.audit.internal.rule.Uses;
import io.github.pgintrospect.audit.internal.rule.rowsecurity.Conditions;
import io.github.pgintrospect.audit.internal.usage.Workload;
import io.github.pgintrospect.privilege.LargeObjectPrivilege;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.SequencePrivilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.List;
import java.util.stream.Stream;

/**
 * The remedy is commented out unless the needs of the role are given. What only came with ALL, such
 * as TRUNCATE, is revoked anyway.
 */
public final class UntrustedData extends Rule {
  /** What changes data, or lets a role run its own code when others do. */
  private static final List<Privilege> WRITES =
      List.of(
          TablePrivilege.INSERT,
          TablePrivilege.UPDATE,
          TablePrivilege.DELETE,
          TablePrivilege.TRUNCATE,
          TablePrivilege.TRIGGER);

  public UntrustedData() {
    super(
        "untrusted-data",
        Severity.HIGH,
        "An untrusted role has access to data without row security");
  }

  @Override
  protected void check(Inspection in) {
    if (in.logins.untrusted().isEmpty()) {
      return;
    }
    in.eachRelation(
        (table, details) -> {
          if (details.rowSecurity()) {
            openToRead(in, table);
          } else if (!Workload.isView(table)
              && details.policies().isEmpty()
              && in.securedAncestor(table).isEmpty()) {
            // The rules for row security have the tables that are meant to have it.
            withoutRowSecurity(in, table, details);
          }
        });
    for (SecuredObject object : in.objects(ObjectKind.LARGE_OBJECT)) {
      Uses uses =
          in.heldByUntrusted(object, List.of(LargeObjectPrivilege.values()))
              .where(row -> !row.role().equals(object.owner()));
      report(in, object, uses, List.of(), "An untrusted role has access to this large object.");
    }
    for (SecuredObject sequence : in.objects(ObjectKind.SEQUENCE)) {
      Uses uses = in.heldByUntrusted(sequence, List.of(SequencePrivilege.UPDATE)).usable();
      if (!uses.isEmpty()) {
        in.problems.add(
            sequence,
            new Problem(
                Severity.LOW,
                uses.roles(),
                "An untrusted role can call setval, and so make inserts fail. USAGE is enough for nextval.",
                uses.path(),
                uses.revoke()));
      }
    }
  }

  private static void withoutRowSecurity(
      Inspection in, SecuredObject table, RelationDetails details) {
    Uses uses = in.heldByUntrusted(table, List.of(TablePrivilege.values())).usable();
    report(
        in,
        table,
        uses,
        in.secrets.readBy(uses, table),
        details.form() == RelationDetails.Form.FOREIGN_TABLE
            ? "An untrusted role reaches every row of the foreign source, since a foreign table cannot have row security."
            : "An untrusted role reaches every row, because the table has no row security.");
  }

  /** Open reading is often meant, unless it shows a secret. */
  private static void openToRead(Inspection in, SecuredObject table) {
    if (Workload.policies(table).stream().noneMatch(policy -> policy.oldRows().open())) {
      return;
    }
    Uses uses =
        in.heldByUntrusted(table, List.of(TablePrivilege.SELECT))
            .where(row -> Conditions.showEveryRow(in, table, row))
            .usable();
    List<String> secrets = in.secrets.readBy(uses, table);
    if (!secrets.isEmpty()) {
      in.problems.add(
          table,
          new Problem(
              Severity.HIGH,
              uses.roles(),
              "An untrusted role reads every row, because a policy lets all of them through."
                  + Secrets.remark(secrets),
              uses.path(),
              uses.revokeUnlessFor("all reading, until the other columns are granted one by one")));
    }
  }

  /** Data that can only be read, and has no secret by the look of it, may well be published. */
  static void report(
      Inspection in,
      SecuredObject object,
      Uses uses,
      List<String> secrets,
      String reason,
      String... causes) {
    boolean writes = WRITES.stream().anyMatch(uses::has);
    if (!writes && !uses.has(TablePrivilege.SELECT)) {
      return;
    }
    boolean grave = writes || !secrets.isEmpty();
    in.problems.add(
        object,
        new Problem(
            grave ? Severity.HIGH : Severity.MEDIUM,
            uses.roles(),
            reason + (writes ? " It can write, too." : "") + Secrets.remark(secrets),
            Stream.concat(Stream.of(causes), uses.path().stream()).toList(),
            grave
                ? Remedy.advice(
                        "If strangers are to have some of it, give them that by policies or column grants")
                    .and(uses.revoke())
                : uses.revokeUnlessFor("the reading of data that may be meant for everyone")));
  }
}
