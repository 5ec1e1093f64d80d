package io.github.pgintrospect.access.internal.trace;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.DefaultPrivileges;
import io.github.pgintrospect.access.GrantSql;
import io.github.pgintrospect.access.MembershipEntry;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.trace.Grants.Grant;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.SchemaPrivilege;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** Says why a grant is missing, where the catalog shows that, and who can make it. */
record Advice(Relations relations) {
  private static final int MOST_NAMES = 5;

  private AccessModel model() {
    return relations.model();
  }

  List<String> causes(Grant grant) {
    SecuredObject object = model().findObject(grant.object().withoutColumn()).orElseThrow();
    ObjectId id = object.id();
    String role = SqlText.role(grant.role());
    String owner = SqlText.name(object.owner());
    if (grant.privilege() == null) {
      return List.of(
          "No grant makes an owner, not even ALL. The SQL takes %s from %s, which loses its rights on it. To share it, make both members of one owning role."
              .formatted(id.describe(), owner));
    }
    String privilege = grant.name();
    List<String> causes = new ArrayList<>();
    defaults(grant, object).ifPresent(causes::add);
    if (grant.role().equals(object.owner())) {
      causes.add(
          "%s owns %s, but %s was revoked from it.".formatted(role, id.describe(), privilege));
    }
    ObjectId parent = object.parent();
    if (parent != null
        && id.kind() == ObjectKind.TABLE
        && model().findObject(parent).isPresent()
        && model().has(grant.role(), privilege, parent)) {
      causes.add(
          "%s has %s on %s, but that gives nothing on its partition %s."
              .formatted(role, privilege, parent, id));
    }
    if (model().privileges(ObjectKind.COLUMN).contains(privilege)) {
      String columns =
          relations.grantedColumns(id).stream()
              .filter(column -> model().has(grant.role(), privilege, column))
              .map(column -> SqlText.name(String.valueOf(column.column())))
              .collect(Collectors.joining(", "));
      if (!columns.isEmpty()) {
        causes.add("%s has %s on these columns of %s: %s.".formatted(role, privilege, id, columns));
      }
    }
    for (MembershipEntry entry : model().snapshot().memberships()) {
      if (entry.member().equals(grant.role())
          && !relations.isSuperuser(entry.role())
          && model().has(entry.role(), privilege, grant.object())) {
        causes.add(
            "%s is a member of %s, which has %s on %s, but does not inherit from it."
                .formatted(role, SqlText.name(entry.role()), privilege, id.describe()));
      }
    }
    return causes;
  }

  private Optional<String> defaults(Grant grant, SecuredObject object) {
    ObjectId id = object.id();
    Optional<String> cause = Optional.empty();
    for (DefaultPrivileges future : model().snapshot().defaultPrivileges()) {
      if (future.kind() != id.kind()
          || (future.schema() != null && !future.schema().equals(id.schema()))) {
        continue;
      }
      for (AclEntry entry : future.acl()) {
        if (entry.grantee().equals(future.owner())
            || !entry.privileges().contains(grant.name())
            || !relations.inherits(grant.role(), entry.grantee())) {
          continue;
        }
        String gives =
            "Default privileges give %s %s on %s"
                .formatted(SqlText.role(entry.grantee()), grant.name(), future.describe());
        if (future.owner().equals(object.owner())) {
          return Optional.of(
              gives
                  + ". They do not reach "
                  + id
                  + ": it is older, came from another owner or schema, or lost the grant since.");
        }
        DefaultPrivileges wanted =
            new DefaultPrivileges(object.owner(), future.schema(), id.kind(), List.of());
        cause =
            Optional.of(
                "%s, but %s belongs to %s. If that role makes them, run: %s."
                    .formatted(
                        gives,
                        id,
                        SqlText.name(object.owner()),
                        new GrantSql(model())
                            .grantDefault(entry.grantee(), List.of(grant.name()), wanted)));
      }
    }
    return cause;
  }

  /** One sentence for each set of roles. What has no privilege takes the owner. */
  List<String> whoCanRun(List<Grant> grants) {
    Map<List<String>, Set<ObjectId>> byRoles = new LinkedHashMap<>();
    for (Grant grant : grants) {
      ObjectId id = grant.object().withoutColumn();
      String owner = model().findObject(id).orElseThrow().owner();
      List<String> able =
          model().snapshot().roles().stream()
              .filter(RoleEntry::ordinary)
              .map(RoleEntry::name)
              .filter(role -> canMake(role, grant, grants))
              .sorted(Comparator.comparing(role -> !role.equals(owner)))
              .toList();
      byRoles.computeIfAbsent(able, key -> new LinkedHashSet<>()).add(id);
    }
    List<String> notes = new ArrayList<>();
    byRoles.forEach(
        (able, objects) -> {
          String subject =
              byRoles.size() == 1
                  ? "the fix"
                  : "the fix on " + some(objects.stream().map(ObjectId::describe).toList());
          notes.add(
              whoCanRun(subject, able)
                  + (mayRun(able) ? "" : " A GRANT by that role would only warn, or fail."));
        });
    return notes;
  }

  private boolean mayRun(List<String> able) {
    String asker = model().snapshot().takenBy();
    return relations.isSuperuser(asker) || able.contains(asker);
  }

  String whoCanRun(String subject, List<String> able) {
    String text =
        able.isEmpty()
            ? "Only a superuser can apply " + subject + "."
            : "To apply "
                + subject
                + ", be a superuser or "
                + (able.size() > 1 ? "one of " : "")
                + some(able.stream().map(SqlText::name).toList())
                + ".";
    String asker = model().snapshot().takenBy();
    if (mayRun(able) || model().findRole(asker).isEmpty()) {
      return text;
    }
    return text
        + " "
        + SqlText.name(asker)
        + able.stream()
            .filter(model().settableRoles(asker)::containsKey)
            .findFirst()
            .map(role -> " must first SET ROLE " + SqlText.name(role) + ".")
            .orElse(" cannot apply it.");
  }

  /** To name an object takes USAGE on its schema, unless the same SQL gives that. */
  private boolean canMake(String role, Grant grant, List<Grant> all) {
    ObjectId id = grant.object();
    if (id.schema() != null) {
      ObjectId schema = ObjectId.of(ObjectKind.SCHEMA, id.schema());
      if (model().findObject(schema).isPresent()
          && !model().has(role, SchemaPrivilege.USAGE, schema)
          && all.stream()
              .noneMatch(
                  each -> each.object().equals(schema) && relations.inherits(role, each.role()))) {
        return false;
      }
    }
    if (grant.privilege() != null) {
      return model().canGrant(role, grant.name(), id);
    }
    // The owner can give an object only to a role that it can become. For a policy they are one.
    String owner = model().findObject(id).orElseThrow().owner();
    return relations.inherits(role, owner)
        && (grant.role().equals(owner) || model().settableRoles(role).containsKey(grant.role()));
  }

  private static String some(List<String> names) {
    String first = String.join(", ", names.subList(0, Math.min(MOST_NAMES, names.size())));
    return names.size() > MOST_NAMES
        ? first + " and " + (names.size() - MOST_NAMES) + " more"
        : first;
  }
}
