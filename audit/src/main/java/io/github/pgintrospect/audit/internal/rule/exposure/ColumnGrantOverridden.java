package io.github.pgintrospect.audit.internal.rule.exposure;

import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RelationStructure;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Change;
import io.github.pgintrospect.access.internal.change.Grant;
import io.github.pgintrospect.access.internal.change.Revoke;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.audit.internal.rule.Secrets;
import io.github.pgintrospect.audit.internal.rule.Uses;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.internal.usage.Workload;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * The remedy is always commented out, since the grant on the table may be the one that is meant.
 */
public final class ColumnGrantOverridden extends Rule {
  private record Narrow(ObjectId table, String grantee, String privilege) {}

  public ColumnGrantOverridden() {
    super(
        "column-grant-overridden",
        Severity.MEDIUM,
        "A grant on a table makes a grant on its columns pointless");
  }

  @Override
  protected void check(Inspection in) {
    Map<Narrow, List<String>> grants = new LinkedHashMap<>();
    for (SecuredObject column : in.objects(ObjectKind.COLUMN)) {
      ObjectId table = column.id().withoutColumn();
      for (AclEntry entry : column.acl()) {
        String grantee = entry.grantee();
        for (String privilege : entry.privileges()) {
          // A grant option on the column is more than the table's grant gives.
          if (in.logins.isChecked(grantee)
              && !in.inherits(grantee, column.owner())
              && !entry.grantable().contains(privilege)
              && in.model.has(grantee, privilege, table)) {
            grants
                .computeIfAbsent(new Narrow(table, grantee, privilege), any -> new ArrayList<>())
                .add(column.id().column());
          }
        }
      }
    }
    grants.forEach((grant, columns) -> check(in, grant, columns.stream().distinct().toList()));
  }

  private static void check(Inspection in, Narrow grant, List<String> columns) {
    SecuredObject table = in.model.findObject(grant.table).orElseThrow();
    RelationStructure structure = Inspection.details(table).structure();
    List<String> others =
        structure == null
            ? List.of()
            : structure.columns().stream().filter(each -> !columns.contains(each)).toList();
    if (others.isEmpty()) {
      return;
    }
    List<String> sensitive = others.stream().filter(in.secrets::isLike).toList();
    List<String> privilege = List.of(grant.privilege);
    Uses wide =
        new Uses(
            in,
            List.of(new Permission(grant.grantee, grant.privilege, grant.table, false, List.of())),
            false);
    List<Change> changes = new ArrayList<>();
    in.model.paths(grant.grantee, grant.privilege, grant.table).stream()
        .filter(path -> path.source() != AccessPath.Source.PREDEFINED_ROLE)
        .map(Workload::holder)
        .distinct()
        .forEach(holder -> changes.add(new Revoke(holder, privilege, grant.table)));
    boolean revocable = !changes.isEmpty();
    // To revoke on the table also revokes on its columns.
    changes.add(new Grant(grant.grantee, privilege, grant.table, columns, false));
    in.problems.add(
        table,
        new Problem(
            in.servesStrangers(grant.grantee) || !sensitive.isEmpty()
                ? Severity.MEDIUM
                : Severity.LOW,
            List.of(grant.grantee),
            "A role that was granted only some columns also has that privilege on the whole table, so the others are open to it too."
                + Secrets.remark(sensitive),
            wide.path(
                "%s was granted %s on %s of %s, and not on %s"
                    .formatted(
                        SqlText.role(grant.grantee),
                        grant.privilege,
                        names(columns),
                        grant.table,
                        names(others))),
            revocable
                ? Remedy.of(changes)
                    .wouldStop("the use of the other columns, by every role that has this grant")
                : Remedy.advice("Review the predefined roles of " + SqlText.role(grant.grantee))));
  }

  private static String names(List<String> columns) {
    return Words.some(columns.stream().map(SqlText::name).toList(), 3);
  }
}
