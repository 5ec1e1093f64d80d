package io.github.pgintrospect.audit.internal.rule.rowsecurity;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.OpenGrants;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;

public final class RlsTruncate extends Rule {
  private static final List<TablePrivilege> TRUNCATE = List.of(TablePrivilege.TRUNCATE);

  public RlsTruncate() {
    super("rls-truncate", Severity.HIGH, "A role that policies bind can empty the table");
  }

  @Override
  protected void check(Inspection in) {
    Map<String, String> exempt =
        in.model.snapshot().roles().stream()
            .filter(role -> role.ordinary() && role.bypassRowSecurity())
            .collect(
                Collectors.toMap(
                    RoleEntry::name,
                    role -> "since no policy binds it",
                    (one, same) -> one,
                    TreeMap::new));
    // TRUNCATE of a parent empties its children too, and from 13 is checked on the parent alone.
    boolean throughParent = Feature.PARENT_ALONE_CHECKED.isIn(in.model.snapshot().serverMajor());
    Map<ObjectId, SecuredObject> guards = new HashMap<>();
    in.eachRelation(
        (table, details) -> {
          if (details.rowSecurity()) {
            guards.put(table.id(), table);
            if (throughParent) {
              in.lineage(table).forEach(parent -> guards.putIfAbsent(parent.id(), table));
            }
          }
        });
    in.eachRelation(
        (table, details) ->
            Optional.ofNullable(guards.get(table.id()))
                .or(() -> in.securedAncestor(table))
                .ifPresent(guard -> check(in, table, guard, exempt)));
  }

  private static void check(
      Inspection in, SecuredObject table, SecuredObject guard, Map<String, String> exempt) {
    // PUBLIC's is reported as public data, and an owner can always give itself the privilege.
    OpenGrants grants =
        OpenGrants.to(
            grantee ->
                !grantee.equals(Snapshot.PUBLIC)
                    && in.logins.isChecked(grantee)
                    && !in.inherits(grantee, table.owner()),
            in,
            table,
            TRUNCATE);
    List<String> bound =
        grants.grantees().stream().filter(grantee -> gains(in, grantee, guard)).toList();
    if (bound.isEmpty()) {
      return;
    }
    grants = OpenGrants.to(bound::contains, in, table, TRUNCATE);

    boolean usable =
        bound.stream()
            .anyMatch(
                grantee ->
                    in.reaches(grantee, table.id())
                        || in.logins.heirsOf(grantee).stream()
                            .anyMatch(login -> in.reaches(login, table.id())));
    grants.report(
        usable ? Severity.HIGH : Severity.MEDIUM,
        "No policy applies to TRUNCATE, so a role that is limited to some rows can remove them all. GRANT ALL includes it.",
        grants.revoke().sparing(exempt));
  }

  /** A trusted role whose own policy lets it delete every row gains nothing. */
  private static boolean gains(Inspection in, String grantee, SecuredObject guard) {
    boolean mayDeleteAll =
        !in.servesStrangers(grantee)
            && Conditions.admitEveryRow(in, guard, grantee, TablePrivilege.DELETE)
            && !Conditions.admitEveryRow(in, guard, Snapshot.PUBLIC, TablePrivilege.DELETE);
    return !mayDeleteAll && in.isBound(grantee, TablePrivilege.DELETE, guard.id());
  }
}
