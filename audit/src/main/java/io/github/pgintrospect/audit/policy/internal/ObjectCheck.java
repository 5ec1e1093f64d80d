package io.github.pgintrospect.audit.policy.internal;

import static io.github.pgintrospect.audit.policy.Violation.Kind.EXCESS;
import static io.github.pgintrospect.audit.policy.Violation.Kind.MISSING;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RoutineDetails;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Draft;
import io.github.pgintrospect.access.internal.change.Grant;
import io.github.pgintrospect.access.internal.change.Revoke;
import io.github.pgintrospect.access.internal.change.SetOwner;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.policy.Violation;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/**
 * Compares one object's owner and grants with a policy.
 *
 * <p>Effective access is the sum of grants and memberships, so it equals the policy once every
 * grant and membership is allowed and every line of the policy has a grant behind it.
 */
final class ObjectCheck {
  private final AccessModel model;
  private final Expectations policy;
  private final Set<String> checked;

  private final ObjectId id;
  private final SecuredObject object;
  private final List<Privilege> privileges;

  /** The roles that the policy names as the owner. */
  private final List<String> owners;

  ObjectCheck(AccessModel model, Expectations policy, Set<String> checked, ObjectId id) {
    this.model = model;
    this.policy = policy;
    this.checked = checked;

    this.id = id;
    this.object = model.findObject(id).orElse(SecuredObject.of(id, "", List.of()));
    // The server ignores the ACL of an untrusted language, and refuses to change it.
    this.privileges =
        id.kind() == ObjectKind.LANGUAGE
                && model.snapshot().untrustedLanguages().contains(id.name())
            ? List.of()
            : policy.objects().privileges(id.kind());
    this.owners =
        policy.of(id).entrySet().stream()
            .filter(entry -> entry.getValue().owner())
            .map(Map.Entry::getKey)
            .toList();
  }

  ObjectId id() {
    return id;
  }

  List<Difference> excess() {
    List<Difference> found = new ArrayList<>();
    List<String> grantees =
        object.acl().stream()
            .map(AclEntry::grantee)
            .distinct()
            .filter(role -> checked.contains(role) && (!role.equals(object.owner()) || isColumn()))
            .toList();
    for (String role : grantees) {
      Set<Privilege> held = where(p -> isGranted(role, p, false) && !allows(role, p, false));
      Set<Privilege> options =
          where(p -> isGranted(role, p, true) && !allows(role, p, true) && !held.contains(p));
      if (!held.isEmpty()) {
        found.add(
            difference(
                EXCESS,
                role,
                Wanted.list(held),
                "",
                Remedy.of(new Revoke(role, Wanted.names(held), id))));
      }
      if (!options.isEmpty()) {
        String access = "grant option for " + Wanted.list(options);
        found.add(
            difference(
                EXCESS,
                role,
                access,
                "",
                Remedy.of(Revoke.option(role, Wanted.names(options), id))));
      }
    }
    return found;
  }

  String owner() {
    return object.owner();
  }

  Optional<Difference> ownership() {
    String owner = object.owner();
    if (changesOwner()) {
      RoutineDetails routine = object.routine();
      boolean definer = routine != null && routine.securityDefiner();
      String note =
          "owned by "
              + SqlText.name(owner)
              + (definer ? "; it will run with the new owner's rights" : "");
      return Optional.of(
          difference(
              MISSING,
              owners.get(0),
              "ownership",
              note,
              Remedy.of(new SetOwner(id, owners.get(0)))));
    } else if (Section.of(id.kind()).hasOwner()
        && checked.contains(owner)
        && !privileges.stream().allMatch(privilege -> allows(owner, privilege, true))) {
      return Optional.of(
          difference(
              EXCESS,
              owner,
              "ownership",
              "say OWNER if that is meant",
              Remedy.advice("Choose another owner for " + id.describe())));
    }
    return Optional.empty();
  }

  /** Takes a draft without the excess, and whether to count what is held by any way at all. */
  List<Difference> missing(Draft after, boolean anyWay) {
    List<Difference> found = new ArrayList<>();
    policy
        .of(id)
        .forEach(
            (role, wanted) -> {
              BiPredicate<Privilege, Boolean> lacks =
                  (p, option) ->
                      checked.contains(role)
                          && wanted.lists(p, option)
                          && policy.demands(role, p, id, option)
                          && !(anyWay && !changesOwner() && hasNow(role, p, option))
                          && !willHave(after, role, p, option);
              Set<Privilege> options = where(p -> lacks.test(p, true));
              Set<Privilege> held = where(p -> lacks.test(p, false) && !options.contains(p));
              if (!held.isEmpty()) {
                String note =
                    held.stream().allMatch(p -> hasNow(role, p, false))
                        ? "held now, but only through access that is in excess"
                        : "";
                found.add(
                    difference(
                        MISSING,
                        role,
                        Wanted.list(held),
                        note,
                        grant(new Grant(role, Wanted.names(held), id), wanted)));
              }
              if (!options.isEmpty()) {
                Remedy grant =
                    grant(new Grant(role, Wanted.names(options), id).withOption(), wanted);
                found.add(
                    difference(
                        MISSING, role, Wanted.list(options) + Wanted.WITH_GRANT_OPTION, "", grant));
              }
            });
    return found;
  }

  /** A wildcard also matches objects that its author never saw, so the review weighs those. */
  private static Remedy grant(Grant grant, Wanted line) {
    return line.isExact() || grant.object().kind() == ObjectKind.DATABASE
        ? Remedy.of(grant).askedFor()
        : Remedy.of(grant);
  }

  boolean allows(String role, Privilege privilege, boolean option) {
    return policy.sources(role).stream()
        .anyMatch(
            source ->
                policy.says(source, privilege, id, option)
                    || (policy.tolerates(source, privilege, id)
                        && (!option || source.startsWith("pg_")))
                    || (!source.equals(role) && isSettledWith(source, privilege, option)));
  }

  /** A predefined role passes on its own powers, but not what PUBLIC has in excess. */
  private boolean isSettledWith(String source, Privilege privilege, boolean option) {
    return policy.isSettled(source)
        && hasNow(source, privilege, option)
        && (policy.isExempt(Snapshot.PUBLIC)
            || option
            || model.paths(source, privilege, id).stream()
                .anyMatch(path -> path.source() != AccessPath.Source.PUBLIC));
  }

  private boolean hasNow(String role, Privilege privilege, boolean option) {
    return model.findObject(id.withoutColumn()).isPresent()
        && (option ? model.canGrant(role, privilege, id) : model.has(role, privilege, id));
  }

  private boolean willHave(Draft after, String role, Privilege privilege, boolean option) {
    SecuredObject left = after.find(id).orElse(null);
    for (String source : policy.sources(role)) {
      boolean other = !source.equals(role);
      boolean keeps =
          left != null
              && ((option && source.equals(left.owner()))
                  || (left.acl().stream().anyMatch(entry -> gives(entry, source, privilege, option))
                      && (!checked.contains(source)
                          || source.equals(left.owner())
                          || allows(source, privilege, option))));
      if (keeps
          || (other
              && (policy.demands(source, privilege, id, option)
                  || isSettledWith(source, privilege, option)))) {
        return true;
      }
    }
    return isColumn()
        && (policy.demands(role, Expectations.onTable(privilege), id.withoutColumn(), option)
            || table().willHave(after, role, Expectations.onTable(privilege), option));
  }

  private boolean changesOwner() {
    return !owners.isEmpty() && !owners.contains(object.owner());
  }

  private boolean isColumn() {
    return id.column() != null;
  }

  private ObjectCheck table() {
    return new ObjectCheck(model, policy, checked, id.withoutColumn());
  }

  private boolean isGranted(String role, Privilege privilege, boolean option) {
    return object.acl().stream().anyMatch(entry -> gives(entry, role, privilege, option));
  }

  private static boolean gives(AclEntry entry, String role, Privilege privilege, boolean option) {
    return entry.grantee().equals(role)
        && (option ? entry.grantable() : entry.privileges()).contains(privilege.sqlName());
  }

  private Set<Privilege> where(Predicate<Privilege> test) {
    return privileges.stream().filter(test).collect(Collectors.toCollection(LinkedHashSet::new));
  }

  private Difference difference(
      Violation.Kind kind, String role, String access, String note, Remedy remedy) {
    return new Difference(kind, role, access, id, note, remedy);
  }
}
