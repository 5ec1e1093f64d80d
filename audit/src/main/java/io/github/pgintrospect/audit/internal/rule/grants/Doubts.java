package io.github.pgintrospect.audit.internal.rule.grants;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Clause;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationBehavior;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RowSecurity;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.Use;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.usage.Workload;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.RoutinePrivilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import io.github.pgintrospect.table.ForeignKey;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;

/**
 * Which grants on a relation are worth asking {@link AccessModel#why} about. Asking about all of
 * them would take most of an audit's time, and on a plain table nothing can go wrong.
 */
final class Doubts {
  private final Inspection in;
  private final SecuredObject relation;
  private final boolean dependsOnRole;

  /** The commands that may fail for a cause that is the same for every role. */
  private final Set<TablePrivilege> forAll = EnumSet.noneOf(TablePrivilege.class);

  Doubts(Inspection in, SecuredObject relation, RelationBehavior behavior) {
    this.in = in;
    this.relation = relation;
    RelationDetails details = Inspection.details(relation);
    dependsOnRole =
        (details.form() != RelationDetails.Form.TABLE
                && details.form() != RelationDetails.Form.PARTITIONED_TABLE)
            || details.policies().stream()
                .anyMatch(policy -> policy.oldRows().never() || policy.newRows().never())
            || behavior.clauses().stream()
                .filter(clause -> clause.kind() != Clause.Kind.TRIGGER)
                .flatMap(clause -> clause.uses().stream())
                .anyMatch(use -> use.action() != Use.Action.NEXTVAL && !isOpenToAll(use.object()));
    if (!behavior.children().isEmpty()
        || behavior.traits().stream()
            .anyMatch(trait -> trait != RelationBehavior.Trait.OWNS_SEQUENCE)) {
      forAll.addAll(Workload.ROW_COMMANDS);
    }
    for (RelationBehavior.Reference key : behavior.foreignKeys()) {
      if (!ownerCanCheck(key.table()) || !ownerCanCheck(key.referenced())) {
        forAll.addAll(Inspection.WRITES);
      } else if (key.referenced().equals(relation.id())
          && (acts(key.onUpdate()) || acts(key.onDelete()))) {
        forAll.addAll(List.of(TablePrivilege.UPDATE, TablePrivilege.DELETE));
      }
    }
  }

  private boolean isOpenToAll(ObjectId used) {
    return used.kind() == ObjectKind.ROUTINE
        && in.model.findObject(used).isPresent()
        && in.model.has(Snapshot.PUBLIC, RoutinePrivilege.EXECUTE, used);
  }

  /** A foreign key is checked as the owner of the table that it looks at, and locks a row there. */
  private boolean ownerCanCheck(ObjectId table) {
    return in.model
        .findObject(table)
        .map(SecuredObject::owner)
        .filter(owner -> in.model.findRole(owner).isPresent() && in.reaches(owner, table))
        .filter(
            owner ->
                in.model.has(owner, TablePrivilege.SELECT, table)
                    && in.model.has(owner, TablePrivilege.UPDATE, table))
        .isPresent();
  }

  private static boolean acts(ForeignKey.Action action) {
    return action != ForeignKey.Action.NO_ACTION && action != ForeignKey.Action.RESTRICT;
  }

  boolean about(String role, TablePrivilege command) {
    return dependsOnRole
        || command == TablePrivilege.TRUNCATE
        || forAll.contains(command)
        || (Inspection.isSecured(relation)
            && in.model.rowSecurity(role, command, relation.id()) == RowSecurity.DENIED);
  }

  /** One grantee's yes settles what is the same for all. */
  void allowed(TablePrivilege command) {
    forAll.remove(command);
  }
}
