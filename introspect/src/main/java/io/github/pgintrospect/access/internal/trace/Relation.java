package io.github.pgintrospect.access.internal.trace;

import io.github.pgintrospect.access.Clause;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationBehavior;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.List;

/** A table or view of the snapshot, with the best that is known of its behavior. */
record Relation(SecuredObject object, RelationDetails details, RelationBehavior behavior) {
  ObjectId id() {
    return object.id();
  }

  String owner() {
    return object.owner();
  }

  boolean is(RelationDetails.Form form) {
    return details.form() == form;
  }

  boolean has(RelationBehavior.Trait trait) {
    return behavior.traits().contains(trait);
  }

  /** Empty if the snapshot lacks them. */
  List<String> columns() {
    return details.structure() == null ? List.of() : details.structure().columns();
  }

  List<Clause> clauses(Clause.Kind kind) {
    return behavior.clauses(kind);
  }

  List<Clause> clauses(Clause.Kind kind, String name) {
    return behavior.clauses().stream()
        .filter(clause -> clause.kind() == kind && clause.name().equals(name))
        .toList();
  }

  /** Whether a trigger or a rule takes a command over. */
  boolean takesOver(TablePrivilege command) {
    return details.structure() != null
        && details.structure().insteadOf().contains(command.sqlName());
  }

  /** Such as {@code materialized view sales.totals}. */
  String describe() {
    return object.typeName() + " " + id();
  }

  /** Whether a database was read in full, and by a release that knows behavior. */
  boolean isKnown() {
    return details.structure() != null && details.structure().behavior() != null;
  }
}
