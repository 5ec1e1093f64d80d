package io.github.pgintrospect.audit.cluster.internal;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.GrantSql;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.SchemaPrivilege;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Takes a role out of the grants that DROP OWNED would get wrong: those that it made, and those
 * that it got from anyone but the owner. Only its grantor can revoke a grant, so that role is lent
 * whatever it has lost since.
 */
final class GrantHandover {
  private final AccessModel model;
  private final GrantSql grants;
  private final RoleEntry leaver;
  private final List<SecuredObject> objects;
  private final List<String> sql = new ArrayList<>();

  /**
   * Takes the objects that the role does not own: columns first, and schemas after their contents.
   */
  GrantHandover(AccessModel model, RoleEntry leaver, List<SecuredObject> objects) {
    this.model = model;
    this.grants = new GrantSql(model);
    this.leaver = leaver;
    this.objects = objects;
  }

  /** Returns the statements, which also give a stand-in all that the role was granted. */
  List<String> statements(@Nullable String standIn) {
    passOnOwnGrants();
    for (SecuredObject object : objects) {
      for (AclEntry entry : object.acl()) {
        if (entry.grantee().equals(leaver.name()) && !entry.grantor().equals(leaver.name())) {
          if (standIn != null) {
            sql.add(grants.grant(standIn, entry.privileges(), object.id()));
          }
          if (!entry.grantor().equals(object.owner())) {
            model.findRole(entry.grantor()).ifPresent(grantor -> giveUp(grantor, entry, object));
          }
        }
      }
    }
    return sql;
  }

  /** What the role is lent for this need not go back, since DROP OWNED takes it. */
  private void passOnOwnGrants() {
    String role = leaver.name();
    Set<String> lent = new LinkedHashSet<>();
    List<String> revokes = new ArrayList<>();
    for (SecuredObject object : objects) {
      for (AclEntry entry : object.acl()) {
        if (entry.grantor().equals(role)) {
          grantAsOwner(sql, entry, object.id());
          if (!entry.privileges().stream()
              .allMatch(each -> hasOption(role, each, object, object.owner()::equals))) {
            lent.add(grants.grant(role, entry.privileges(), object.id()) + " WITH GRANT OPTION");
          }
          closedSchema(role, object.id())
              .ifPresent(
                  schema -> lent.add(grants.grant(role, Set.of(SchemaPrivilege.USAGE), schema)));
          revokes.add(grants.revokeEntry(entry, object.id()));
        }
      }
    }
    if (!revokes.isEmpty()) {
      sql.addAll(lent);
      runAs(leaver, revokes);
    }
  }

  private void giveUp(RoleEntry grantor, AclEntry entry, SecuredObject object) {
    String who = grantor.name();
    List<String> revokes = new ArrayList<>(List.of(grants.revokeEntry(entry, object.id())));
    List<String> undo = new ArrayList<>();
    SecuredObject whole = model.findObject(object.id().withoutColumn()).orElse(object);
    List<String> lost =
        entry.privileges().stream()
            .filter(
                each ->
                    !hasOption(who, each, object, any -> true)
                        && !hasOption(who, each, whole, any -> true))
            .toList();
    if (!lost.isEmpty()) {
      sql.add(grants.grant(who, lost, object.id()) + " WITH GRANT OPTION");
      undo.add(grants.revokeEntry(new AclEntry(who, object.owner(), lost, List.of()), object.id()));
      // The option can go back only once no grant rests on it, and takes the owner's grants along.
      for (SecuredObject part : objects) {
        boolean touched = part.equals(object) || part.id().withoutColumn().equals(object.id());
        for (AclEntry other : touched ? part.acl() : List.<AclEntry>of()) {
          AclEntry share = only(lost, other);
          if (other.grantor().equals(who) && !share.privileges().isEmpty()) {
            grantAsOwner(other.grantee().equals(who) ? undo : sql, share, part.id());
            revokes.add(grants.revokeEntry(share, part.id()));
          } else if (other.grantee().equals(who)
              && List.of(part.owner(), leaver.name()).contains(other.grantor())) {
            grantAsOwner(undo, share, part.id());
          }
        }
      }
    }
    closedSchema(who, object.id())
        .ifPresent(
            schema -> {
              List<String> usage = List.of(SchemaPrivilege.USAGE.sqlName());
              sql.add(grants.grant(who, usage, schema));
              undo.add(
                  grants.revokeEntry(new AclEntry(who, object.owner(), usage, List.of()), schema));
            });
    runAs(grantor, revokes);
    sql.addAll(undo);
  }

  private static AclEntry only(List<String> privileges, AclEntry entry) {
    return new AclEntry(
        entry.grantee(),
        entry.grantor(),
        entry.privileges().stream().filter(privileges::contains).toList(),
        entry.grantable().stream().filter(privileges::contains).toList());
  }

  private static boolean hasOption(
      String role, String privilege, SecuredObject object, Predicate<String> from) {
    return object.acl().stream()
        .anyMatch(
            entry ->
                entry.grantee().equals(role)
                    && from.test(entry.grantor())
                    && entry.grantable().contains(privilege));
  }

  /** The object's schema, if the role could not look into it as an ordinary role. */
  private Optional<ObjectId> closedSchema(String role, ObjectId id) {
    return Optional.ofNullable(id.schema())
        .map(name -> ObjectId.of(ObjectKind.SCHEMA, name))
        .filter(
            schema ->
                model.paths(role, SchemaPrivilege.USAGE, schema).stream()
                    .allMatch(path -> path.source() == AccessPath.Source.SUPERUSER));
  }

  /** A superuser's GRANT is recorded as the owner's. */
  private void grantAsOwner(List<String> to, AclEntry entry, ObjectId id) {
    if (entry.grantee().equals(leaver.name())) {
      return;
    }
    List<String> plain =
        entry.privileges().stream().filter(each -> !entry.grantable().contains(each)).toList();
    if (!plain.isEmpty()) {
      to.add(grants.grant(entry.grantee(), plain, id));
    }
    if (!entry.grantable().isEmpty()) {
      to.add(grants.grant(entry.grantee(), entry.grantable(), id) + " WITH GRANT OPTION");
    }
  }

  /** A superuser's REVOKE counts as the owner's, so a grantor must be none for the moment. */
  private void runAs(RoleEntry grantor, List<String> revokes) {
    String who = SqlText.name(grantor.name());
    sql.addAll(grantor.superuser() ? List.of("ALTER ROLE " + who + " NOSUPERUSER") : List.of());
    sql.add("SET ROLE " + who);
    sql.addAll(revokes);
    sql.add("RESET ROLE");
    sql.addAll(grantor.superuser() ? List.of("ALTER ROLE " + who + " SUPERUSER") : List.of());
  }
}
