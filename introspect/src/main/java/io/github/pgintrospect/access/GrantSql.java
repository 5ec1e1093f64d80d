package io.github.pgintrospect.access;

import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.SchemaPrivilege;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;
import java.util.regex.Pattern;

/**
 * Writes GRANT and REVOKE for a superuser to review and run. Each statement is one line with no
 * closing semicolon. A line that starts with {@code --} is advice where no statement can do the
 * job.
 */
public final class GrantSql {
  private static final Pattern PRIVILEGE = Pattern.compile("[A-Z]+( [A-Z]+)*");

  private final AccessModel model;

  /** Writes SQL for the database that a model describes. */
  public GrantSql(AccessModel model) {
    this.model = model;
  }

  /** Returns the statement that gives privileges to a role or to {@link Snapshot#PUBLIC}. */
  public String grant(String grantee, List<String> privileges, ObjectId object) {
    return "GRANT " + on(privileges, object) + " TO " + SqlText.role(grantee);
  }

  /**
   * Returns the statements that take back a grantee's own grants of privileges, and whatever it has
   * passed on. A grant made by another role than the owner is revoked as that role, since the
   * server silently ignores anyone else. Revoking on a table also revokes on its columns.
   */
  public List<String> revoke(String grantee, List<String> privileges, ObjectId object) {
    return revoke(grantee, privileges, object, false);
  }

  /** Returns the statement with which an entry's grantor, and no other role, takes it back. */
  public String revokeEntry(AclEntry entry, ObjectId object) {
    return "REVOKE "
        + on(entry.privileges(), object)
        + " FROM "
        + SqlText.role(entry.grantee())
        + (entry.grantable().isEmpty() ? "" : " CASCADE");
  }

  /** Returns the statements that take back only the right to pass privileges on. */
  public List<String> revokeGrantOption(String grantee, List<String> privileges, ObjectId object) {
    return revoke(grantee, privileges, object, true);
  }

  private List<String> revoke(
      String grantee, List<String> privileges, ObjectId id, boolean optionOnly) {
    List<String> sql = new ArrayList<>();
    SecuredObject object = model.findObject(id).orElse(null);
    if (object == null) {
      return List.of();
    }
    for (AclEntry entry : object.acl()) {
      List<String> held = optionOnly ? entry.grantable() : entry.privileges();
      List<String> taken = held.stream().filter(privileges::contains).toList();
      if (entry.grantee().equals(grantee) && !taken.isEmpty()) {
        String revoke =
            (optionOnly ? "REVOKE GRANT OPTION FOR " : "REVOKE ")
                + on(taken, id)
                + " FROM "
                + SqlText.role(grantee)
                + (Collections.disjoint(taken, entry.grantable()) ? "" : " CASCADE");
        if (entry.grantor().equals(object.owner())) {
          sql.add(revoke);
        } else {
          sql.addAll(0, asGrantor(entry.grantor(), id, revoke));
        }
      }
    }
    return List.copyOf(sql);
  }

  private List<String> asGrantor(String grantor, ObjectId object, String revoke) {
    String name = SqlText.name(grantor);
    RoleEntry role = model.findRole(grantor).orElse(null);
    if (role == null || role.superuser()) {
      // A superuser's REVOKE counts as the owner's.
      return List.of("-- Run as " + name + " while it is no superuser: " + revoke);
    }
    List<String> sql = new ArrayList<>(List.of("SET ROLE " + name, revoke, "RESET ROLE"));
    if (object.schema() != null) {
      ObjectId schema = ObjectId.of(ObjectKind.SCHEMA, object.schema());
      if (!model.has(grantor, SchemaPrivilege.USAGE, schema)) {
        sql.add(0, grant(grantor, Set.of(SchemaPrivilege.USAGE), schema));
        sql.add("REVOKE " + on(List.of("USAGE"), schema) + " FROM " + name);
      }
    }
    return sql;
  }

  /** Returns the statements that end a direct membership, whoever granted it. */
  public List<String> revokeMembership(String member, String role) {
    boolean byGrantor = Feature.MEMBERSHIP_OPTIONS.isIn(model.snapshot().serverMajor());
    List<String> sql = new ArrayList<>();
    for (MembershipEntry entry : model.snapshot().memberships()) {
      if (!entry.member().equals(member) || !entry.role().equals(role)) {
        continue;
      }
      String revoke = "REVOKE " + SqlText.name(role) + " FROM " + SqlText.name(member);
      if (role.equals("pg_database_owner")) {
        String database = SqlText.name(model.snapshot().database());
        sql.add("-- Give database " + database + " another owner than " + SqlText.name(member));
      } else if (byGrantor && entry.grantor() != null) {
        String cascade = entry.admin() ? " CASCADE" : "";
        sql.add(revoke + " GRANTED BY " + SqlText.name(entry.grantor()) + cascade);
      } else {
        sql.add(revoke);
      }
    }
    return List.copyOf(sql);
  }

  /** Returns the statement that gives privileges on future objects. */
  public String grantDefault(String grantee, List<String> privileges, DefaultPrivileges objects) {
    return alterDefault(" GRANT ", grantee, privileges, objects);
  }

  /** Returns the statement that keeps privileges on future objects from a grantee. */
  public String revokeDefault(String grantee, List<String> privileges, DefaultPrivileges objects) {
    return alterDefault(" REVOKE ", grantee, privileges, objects);
  }

  /** Returns likewise the statement that keeps back only the right to pass them on. */
  public String revokeDefaultGrantOption(
      String grantee, List<String> privileges, DefaultPrivileges objects) {
    return alterDefault(" REVOKE GRANT OPTION FOR ", grantee, privileges, objects);
  }

  /** As {@link #grant(String, List, ObjectId)}. */
  public String grant(String grantee, Set<? extends Privilege> privileges, ObjectId object) {
    return grant(grantee, names(privileges, object), object);
  }

  /** As {@link #revoke(String, List, ObjectId)}. */
  public List<String> revoke(String grantee, Set<? extends Privilege> privileges, ObjectId object) {
    return revoke(grantee, names(privileges, object), object);
  }

  /** As {@link #revokeGrantOption(String, List, ObjectId)}. */
  public List<String> revokeGrantOption(
      String grantee, Set<? extends Privilege> privileges, ObjectId object) {
    return revokeGrantOption(grantee, names(privileges, object), object);
  }

  /** As {@link #revokeDefault(String, List, DefaultPrivileges)}. */
  public String revokeDefault(
      String grantee, Set<? extends Privilege> privileges, DefaultPrivileges objects) {
    return revokeDefault(grantee, names(privileges, objects), objects);
  }

  /** As {@link #revokeDefaultGrantOption(String, List, DefaultPrivileges)}. */
  public String revokeDefaultGrantOption(
      String grantee, Set<? extends Privilege> privileges, DefaultPrivileges objects) {
    return revokeDefaultGrantOption(grantee, names(privileges, objects), objects);
  }

  private static List<String> names(Set<? extends Privilege> privileges, ObjectId object) {
    privileges.forEach(object::requireKindOf);
    return names(privileges);
  }

  private static List<String> names(
      Set<? extends Privilege> privileges, DefaultPrivileges objects) {
    for (Privilege privilege : privileges) {
      if (privilege.kind() != objects.kind()) {
        throw new IllegalArgumentException(privilege + " does not apply to " + objects.describe());
      }
    }
    return names(privileges);
  }

  /** In the order of their enum, whatever that of the set. */
  private static List<String> names(Set<? extends Privilege> privileges) {
    return privileges.stream()
        .sorted(
            Comparator.comparing((Privilege each) -> each.kind().privileges().indexOf(each))
                .thenComparing(Privilege::name))
        .map(Privilege::sqlName)
        .toList();
  }

  private static String alterDefault(
      String verb, String grantee, List<String> privileges, DefaultPrivileges objects) {
    return "ALTER DEFAULT PRIVILEGES FOR ROLE "
        + SqlText.name(objects.owner())
        + (objects.schema() == null ? "" : " IN SCHEMA " + SqlText.name(objects.schema()))
        + verb
        + list(objects.kind(), privileges, "")
        + " ON "
        + objects.kind().sqlKeyword()
        + (verb.equals(" GRANT ") ? "S TO " : "S FROM ")
        + SqlText.role(grantee);
  }

  private String on(List<String> privileges, ObjectId object) {
    ObjectId target = object.withoutColumn();
    if (object.kind() == ObjectKind.TYPE) {
      target = model.findObject(object).map(SecuredObject::parent).orElse(object);
    }
    String column = object.column() == null ? "" : " (" + SqlText.name(object.column()) + ")";
    return list(object.kind(), privileges, column)
        + " ON "
        + target.kind().sqlKeyword()
        + " "
        + target;
  }

  private static String list(ObjectKind kind, List<String> privileges, String column) {
    StringJoiner list = new StringJoiner(", ");
    for (String privilege : privileges) {
      String name = kind.findPrivilege(privilege).map(Privilege::sqlName).orElse(privilege);
      list.add((PRIVILEGE.matcher(name).matches() ? name : SqlText.name(name)) + column);
    }
    return list.toString();
  }
}
