package io.github.pgintrospect.access.internal.change;

import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.model.AclEntries;
import io.github.pgintrospect.privilege.AclItem;
import io.github.pgintrospect.privilege.Grantee;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The ACL of one object or of future ones, changed as the server changes it. */
final class Acls {
  private static final Pattern PRIVILEGE = Pattern.compile("[A-Z]+( [A-Z]+)*");

  private final Draft draft;
  private final ObjectKind kind;
  private final String owner;
  private final List<AclEntry> entries;

  Acls(Draft draft, ObjectKind kind, String owner, List<AclEntry> entries) {
    this.draft = draft;
    this.kind = kind;
    this.owner = owner;
    this.entries = new ArrayList<>(entries);
  }

  /** The object that holds the ACL. A snapshot has a column or a parameter only once it has one. */
  static Optional<SecuredObject> holder(Draft draft, ObjectId id) {
    Optional<SecuredObject> found = draft.find(id);
    return switch (id.kind()) {
      case TYPE -> found.map(SecuredObject::parent).flatMap(draft::find).or(() -> found);
      case COLUMN ->
          found.or(() -> draft.find(id.withoutColumn()).map(table -> Copies.column(table, id)));
      case PARAMETER -> {
        String owner = draft.firstSuperuser();
        yield found.or(
            () -> Optional.of(SecuredObject.of(id, owner, builtIn(draft, id.kind(), owner))));
      }
      default -> found;
    };
  }

  static void update(Draft draft, ObjectId id, Consumer<Acls> change) {
    SecuredObject object = holder(draft, id).orElse(null);
    if (object == null) {
      return;
    }
    Acls acl = new Acls(draft, id.kind(), object.owner(), object.acl());
    change.accept(acl);
    List<AclEntry> after = acl.entries();
    boolean gone =
        (id.kind() == ObjectKind.COLUMN || id.kind() == ObjectKind.PARAMETER)
            && after.equals(builtIn(draft, id.kind(), object.owner()));
    if (!after.equals(object.acl())) {
      draft.put(object.id(), gone ? null : Copies.object(object, object.owner(), after));
    }
  }

  static List<AclEntry> builtIn(Draft draft, ObjectKind kind, String owner) {
    return AclEntries.of(kind.defaultAcl(owner, draft.major()), Map.of());
  }

  /**
   * The roles in whose name the server may record what a role grants or revokes. It takes the role
   * itself if that has every grant option, and else one from which the role inherits.
   */
  static List<String> grantors(Draft draft, String role, List<String> privileges, ObjectId id) {
    SecuredObject object = holder(draft, id).orElse(null);
    if (object == null || draft.isSuperuser(role)) {
      return object == null ? List.of() : List.of(object.owner());
    }
    Predicate<String> able = each -> hasOptions(draft, each, privileges, object);
    return able.test(role)
        ? List.of(role)
        : draft.graph().inheritedRoles(role).keySet().stream().filter(able).toList();
  }

  /** Whether a role has the grant options in its own name. Those on a table serve for a column. */
  static boolean hasOptions(
      Draft draft, String role, List<String> privileges, SecuredObject object) {
    return role.equals(object.owner())
        || Stream.concat(Stream.of(object), draft.find(object.id().withoutColumn()).stream())
            .flatMap(each -> each.acl().stream())
            .filter(entry -> entry.grantee().equals(role))
            .flatMap(entry -> entry.grantable().stream())
            .toList()
            .containsAll(privileges);
  }

  List<AclEntry> entries() {
    entries.sort(Comparator.comparing(AclEntry::grantee).thenComparing(AclEntry::grantor));
    return List.copyOf(entries);
  }

  void grant(String grantee, String grantor, List<String> privileges, List<String> grantable) {
    AclEntry old = take(grantee, grantor);
    entries.add(
        new AclEntry(
            grantee,
            grantor,
            union(old.privileges(), privileges),
            union(old.grantable(), grantable)));
  }

  /** Revokes with CASCADE, which spares what a grantee passed on if it still has the option. */
  void revoke(String grantee, String grantor, List<String> privileges, boolean optionOnly) {
    AclEntry old = take(grantee, grantor);
    List<String> rest = optionOnly ? old.privileges() : without(old.privileges(), privileges);
    if (!rest.isEmpty()) {
      entries.add(new AclEntry(grantee, grantor, rest, without(old.grantable(), privileges)));
    }
    List<String> lost = new ArrayList<>(old.grantable());
    lost.retainAll(privileges);
    if (lost.isEmpty()
        || draft.inherits(grantee, owner)
        || draft.is(grantee, RoleEntry::superuser)) {
      return;
    }
    entries.stream()
        .filter(entry -> draft.inherits(grantee, entry.grantee()))
        .forEach(entry -> lost.removeAll(entry.grantable()));
    for (AclEntry passed : List.copyOf(entries)) {
      if (passed.grantor().equals(grantee) && !Collections.disjoint(passed.privileges(), lost)) {
        revoke(passed.grantee(), grantee, lost, false);
      }
    }
  }

  /** A new owner takes the old one's place, as grantee and as grantor. */
  Acls passTo(String heir) {
    UnaryOperator<String> renamed = role -> role.equals(owner) ? heir : role;
    Acls after = new Acls(draft, kind, heir, List.of());
    entries.forEach(
        each ->
            after.grant(
                renamed.apply(each.grantee()),
                renamed.apply(each.grantor()),
                each.privileges(),
                each.grantable()));
    return after;
  }

  private AclEntry take(String grantee, String grantor) {
    for (int i = 0; i < entries.size(); i++) {
      if (entries.get(i).grantee().equals(grantee) && entries.get(i).grantor().equals(grantor)) {
        return entries.remove(i);
      }
    }
    return new AclEntry(grantee, grantor, List.of(), List.of());
  }

  /** In the order of the server's text, with those of a newer server last. */
  private List<String> union(List<String> one, List<String> other) {
    Stream<String> known =
        new AclItem(Grantee.PUBLIC, "any", Set.copyOf(kind.privileges()), Set.of())
            .privileges().stream().map(Privilege::sqlName);
    return Stream.of(known, one.stream(), other.stream())
        .flatMap(names -> names)
        .filter(name -> one.contains(name) || other.contains(name))
        .distinct()
        .toList();
  }

  private static List<String> without(List<String> all, List<String> some) {
    return all.stream().filter(each -> !some.contains(each)).toList();
  }

  /** Spells privileges as GRANT and a snapshot do. */
  static List<String> spelt(ObjectKind kind, List<String> privileges) {
    return privileges.stream()
        .map(name -> kind.findPrivilege(name).map(Privilege::sqlName).orElse(name))
        .toList();
  }

  /** A stored snapshot may have been edited, so what is no keyword is quoted. */
  static String list(List<String> privileges, List<String> columns) {
    String suffix =
        columns.isEmpty()
            ? ""
            : columns.stream().map(SqlText::name).collect(Collectors.joining(", ", " (", ")"));
    return privileges.stream()
        .map(name -> (PRIVILEGE.matcher(name).matches() ? name : SqlText.name(name)) + suffix)
        .collect(Collectors.joining(", "));
  }

  /** Such as {@code ON TABLE s.t}. An array type takes the grants of its element. */
  static String on(Draft draft, ObjectId id) {
    ObjectId target =
        id.kind() == ObjectKind.TYPE ? draft.find(id).map(SecuredObject::parent).orElse(id) : id;
    return " ON " + target.kind().sqlKeyword() + " " + target;
  }
}
