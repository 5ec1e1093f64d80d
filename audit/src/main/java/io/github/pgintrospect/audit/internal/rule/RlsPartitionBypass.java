package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.audit.Severity;
import java.util.List;
import java.util.Objects;

final class RlsPartitionBypass extends Rule {
  RlsPartitionBypass() {
    super(
        "rls-partition-bypass",
        Severity.HIGH,
        "A partition or its parent gives a way around the other's policies");
  }

  @Override
  void check(Inspection in) {
    in.eachRelation(
        (table, details) -> {
          if (!details.rowSecurity()) {
            in.securedAncestor(table).ifPresent(parent -> check(in, table, parent));
            return;
          }
          // A parent beneath a table with row security is reported against that one.
          in.lineage(table).stream()
              .filter(
                  parent -> !Inspection.isSecured(parent) && in.securedAncestor(parent).isEmpty())
              .forEach(parent -> check(in, parent, table));
        });
  }

  private static void check(Inspection in, SecuredObject open, SecuredObject secured) {
    Uses uses =
        in.usable(open, Inspection.ROW_COMMANDS)
            .where(row -> in.isBound(row.role(), row.privilege(), secured.id()));
    if (!uses.isEmpty()) {
      in.problems.add(
          open,
          new Problem(
              Severity.HIGH,
              uses.roles(),
              "Only the policies of the table that a query names apply. The same rows can be"
                  + " reached through a table that has no row security.",
              uses.path(open.id() + " has no row security, unlike " + secured.id()),
              remedy(in, open, uses)));
    }
  }

  private static List<String> remedy(Inspection in, SecuredObject open, Uses uses) {
    if (Objects.requireNonNull(open.relation()).form() == RelationDetails.Form.FOREIGN_TABLE) {
      return uses.revoke();
    }
    boolean owner = !uses.where(row -> in.inherits(row.role(), open.owner())).isEmpty();
    return List.of(
        "-- A query that names one of these tables then sees only what its own policies allow",
        "ALTER TABLE "
            + open.id()
            + " ENABLE ROW LEVEL SECURITY"
            + (owner ? ", FORCE ROW LEVEL SECURITY" : ""));
  }
}
