package io.github.pgintrospect.access.internal.trace;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Clause;
import io.github.pgintrospect.access.Clause.Kind;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationBehavior;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RelationStructure;
import io.github.pgintrospect.access.RelationStructure.Dependency;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SequenceDetails;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.Use;
import io.github.pgintrospect.access.Use.Action;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds the relations of a model. For those without a behavior, it makes up what it can. */
public final class Relations {
  private final AccessModel model;
  private final Map<String, Set<String>> memberships = new HashMap<>();
  private final Map<ObjectId, Relation> known = new ConcurrentHashMap<>();
  private final Map<ObjectId, List<ObjectId>> grantedColumns = new HashMap<>();
  private final Map<ObjectId, List<Clause>> sequenceDefaults = new HashMap<>();

  public Relations(AccessModel model) {
    this.model = model;
    model
        .snapshot()
        .memberships()
        .forEach(
            entry ->
                memberships
                    .computeIfAbsent(entry.member(), member -> new TreeSet<>())
                    .add(entry.role()));
    for (SecuredObject object : model.snapshot().objects()) {
      ObjectId id = object.id();
      if (id.column() != null) {
        grantedColumns.computeIfAbsent(id.withoutColumn(), table -> new ArrayList<>()).add(id);
      } else if (object.sequence() != null) {
        for (SequenceDetails.Column fed : object.sequence().columns()) {
          if (fed.needsPrivilege()) {
            sequenceDefaults
                .computeIfAbsent(fed.id().withoutColumn(), table -> new ArrayList<>())
                .add(
                    clause(
                        Kind.DEFAULT,
                        String.valueOf(fed.id().column()),
                        Use.of(Action.NEXTVAL, id)));
          }
        }
      }
    }
  }

  /** The roles of which each is a direct member. */
  Map<String, Set<String>> memberships() {
    return memberships;
  }

  public AccessModel model() {
    return model;
  }

  /** The columns of a table that have grants of their own. */
  List<ObjectId> grantedColumns(ObjectId table) {
    return grantedColumns.getOrDefault(table, List.of());
  }

  /** Whether a role has the privileges of another, or of PUBLIC, by membership. */
  boolean inherits(String role, String other) {
    return role.equals(other)
        || other.equals(Snapshot.PUBLIC)
        || model.inheritedRoles(role).containsKey(other);
  }

  boolean isSuperuser(String role) {
    return model.findRole(role).filter(RoleEntry::superuser).isPresent();
  }

  @Nullable Relation find(ObjectId id) {
    SecuredObject object = model.findObject(id).orElse(null);
    if (object == null || object.relation() == null) {
      return null;
    }
    RelationDetails details = object.relation();
    RelationStructure structure = details.structure();
    return structure != null && structure.behavior() != null
        ? new Relation(object, details, structure.behavior())
        : known.computeIfAbsent(id, key -> new Relation(object, details, approximate(id, details)));
  }

  /** From what a report of version 1 holds, or a snapshot without structure. */
  private RelationBehavior approximate(ObjectId id, RelationDetails details) {
    List<Clause> clauses = new ArrayList<>(sequenceDefaults.getOrDefault(id, List.of()));
    for (RelationDetails.Read read : details.reads()) {
      clauses.add(clause(Kind.QUERY, "", new Use(Action.READ, read.table(), read.columns(), true)));
    }
    RelationStructure structure = details.structure();
    for (Dependency each : structure == null ? List.<Dependency>of() : structure.dependencies()) {
      ObjectId used = each.object();
      Use use =
          used.kind() == ObjectKind.ROUTINE
              ? Use.of(Action.CALL, used)
              : new Use(
                  Action.READ,
                  used.withoutColumn(),
                  Stream.ofNullable(used.column()).toList(),
                  false);
      clauses.add(clause(Kind.valueOf(each.part().name()), each.name(), use));
    }
    return new RelationBehavior(clauses, List.of(), List.of(), List.of(), List.of(Snapshot.PUBLIC));
  }

  private static Clause clause(Kind kind, String name, Use use) {
    return Clause.of(kind, name, List.of(), List.of(use));
  }
}
