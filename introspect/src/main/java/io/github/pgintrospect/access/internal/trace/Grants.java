package io.github.pgintrospect.access.internal.trace;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.access.Explanation.Requirement;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.internal.change.Change;
import io.github.pgintrospect.access.internal.change.SetOwner;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Holds needs against the grants that exist, and finds the fewest new ones that meet the rest. */
final class Grants {
  /** A privilege for a role on an object or on one column. Without a privilege, ownership. */
  record Grant(String role, @Nullable Privilege privilege, ObjectId object) {
    String name() {
      return privilege == null ? AccessModel.OWNER : privilege.sqlName();
    }
  }

  private final Relations relations;
  private final AccessModel model;
  private final @Nullable ObjectId columnAsked;
  private final Map<Grant, Requirement> requirements = new LinkedHashMap<>();
  private final List<Grant> missing = new ArrayList<>();

  private boolean suffice = true;

  Grants(Relations relations, Collection<Need> needs) {
    this(relations, needs, null);
  }

  /** A question about one column gets no grant on its whole table. */
  Grants(Relations relations, Collection<Need> needs, @Nullable ObjectId columnAsked) {
    this.columnAsked = columnAsked;
    this.relations = relations;
    model = relations.model();
    Map<ObjectId, List<Need>> unmet = new HashMap<>();
    // What is certain comes first, so that it is not taken for conditional.
    for (Need need : needs.stream().sorted(Comparator.comparing(Need::reach)).toList()) {
      if (need.certain() || need.reach() == Reach.BRANCH) {
        for (Grant grant : meeting(need)) {
          Requirement requirement =
              new Requirement(
                  grant.role,
                  grant.name(),
                  grant.object,
                  need.why(),
                  paths(grant),
                  !need.certain());
          if (requirements.putIfAbsent(grant, requirement) == null && !requirement.met()) {
            missing.add(grant);
          }
        }
        if (!isMet(need, List.of())) {
          suffice &= !need.certain();
          unmet.computeIfAbsent(need.object(), id -> new ArrayList<>()).add(need);
        }
      }
    }
    // One grant can meet several needs: through a group, or as UPDATE does for nextval and setval.
    for (int i = missing.size() - 1; i >= 0; i--) {
      Grant grant = missing.remove(i);
      if (!unmet.getOrDefault(grant.object.withoutColumn(), List.of()).stream()
          .allMatch(need -> isMet(need, missing))) {
        missing.add(i, grant);
      }
    }
  }

  List<Requirement> requirements() {
    return List.copyOf(requirements.values());
  }

  /** Whether every certain need is met. */
  boolean suffice() {
    return suffice;
  }

  /** Also those for the branches of routines. */
  List<Grant> missing() {
    return missing;
  }

  /** Whether a need is met once the missing grants are made. */
  boolean willMeet(Need need) {
    return isMet(need, missing);
  }

  /** The grants that meet a need, or would. They stay on columns if the role's grants do. */
  private List<Grant> meeting(Need need) {
    String role = need.role();
    ObjectId object = need.object();
    if (need.anyOf().isEmpty()) {
      return List.of(new Grant(role, null, object));
    }
    Privilege privilege =
        need.anyOf().stream()
            .filter(each -> has(new Grant(role, each, object)))
            .findFirst()
            .orElse(need.anyOf().get(0));
    Grant whole = new Grant(role, privilege, object);
    List<String> columns = need.columns();
    if (columns == null || has(whole)) {
      return List.of(whole);
    }
    List<ObjectId> own = ownColumns(role, object);
    if (!columns.isEmpty()) {
      return own.isEmpty()
              && !object.equals(columnAsked == null ? null : columnAsked.withoutColumn())
          ? List.of(whole)
          : columns.stream()
              .map(column -> new Grant(role, privilege, object.withColumn(column)))
              .toList();
    }
    // Any column will do. To lock rows, nobody should get the right to change all of them.
    Relation table = relations.find(object);
    boolean narrow = !own.isEmpty() || privilege == TablePrivilege.UPDATE;
    List<Grant> choices =
        Stream.concat(
                own.stream(),
                (table == null || !narrow ? List.<String>of() : table.columns())
                    .stream().map(object::withColumn))
            .map(column -> new Grant(role, privilege, column))
            .toList();
    return List.of(
        choices.stream()
            .filter(this::has)
            .findFirst()
            .orElse(choices.isEmpty() ? whole : choices.get(0)));
  }

  /** The columns on which a role has a grant of any privilege that is not on the whole table. */
  private List<ObjectId> ownColumns(String role, ObjectId table) {
    return relations.grantedColumns(table).stream()
        .filter(
            column ->
                model.findObject(column).orElseThrow().acl().stream()
                    .anyMatch(entry -> relations.inherits(role, entry.grantee())))
        .toList();
  }

  private boolean isMet(Need need, List<Grant> added) {
    ObjectId object = need.object();
    if (need.anyOf().isEmpty()) {
      return has(new Grant(need.role(), null, object), added);
    }
    List<String> columns = need.columns();
    for (Privilege privilege : need.anyOf()) {
      Predicate<ObjectId> held = id -> has(new Grant(need.role(), privilege, id), added);
      if (held.test(object)) {
        return true;
      } else if (columns != null && !columns.isEmpty()) {
        return columns.stream().map(object::withColumn).allMatch(held);
      } else if (columns != null) {
        return Stream.concat(
                relations.grantedColumns(object).stream(), added.stream().map(Grant::object))
            .filter(id -> id.withoutColumn().equals(object))
            .anyMatch(held);
      }
    }
    return false;
  }

  private boolean has(Grant wanted, List<Grant> added) {
    return has(wanted)
        || added.stream()
            .filter(
                grant ->
                    grant.object.equals(wanted.object)
                        && relations.inherits(wanted.role, grant.role))
            .anyMatch(
                grant ->
                    grant.name().equals(wanted.name())
                        || (grant.privilege == null && ownerHas(wanted)));
  }

  /** A new owner takes over the old one's privileges, and not those that it has revoked. */
  private boolean ownerHas(Grant wanted) {
    SecuredObject object = model.findObject(wanted.object).orElseThrow();
    return object.acl().stream()
        .anyMatch(
            entry ->
                entry.grantee().equals(object.owner())
                    && entry.privileges().contains(wanted.name()));
  }

  private boolean has(Grant grant) {
    return grant.privilege == null
        ? !paths(grant).isEmpty()
        : model.has(grant.role, grant.name(), grant.object);
  }

  private List<AccessPath> paths(Grant grant) {
    return model.paths(grant.role, grant.name(), grant.object);
  }

  /**
   * One statement for each role, privilege and object. Owners change last, and so can grant first.
   */
  List<Change> changes() {
    Map<Grant, List<String>> columns = new LinkedHashMap<>();
    for (Grant grant : missing) {
      List<String> own =
          columns.computeIfAbsent(
              new Grant(grant.role, grant.privilege, grant.object.withoutColumn()),
              key -> new ArrayList<>());
      Stream.ofNullable(grant.object.column()).forEach(own::add);
    }

    return columns.entrySet().stream()
        .sorted(Comparator.comparing(entry -> entry.getKey().privilege == null))
        .<Change>map(
            entry -> {
              Grant grant = entry.getKey();
              return grant.privilege == null
                  ? new SetOwner(grant.object, grant.role)
                  : new io.github.pgintrospect.access.internal.change.Grant(
                      grant.role, List.of(grant.name()), grant.object, entry.getValue(), false);
            })
        .toList();
  }
}
