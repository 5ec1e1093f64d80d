package io.github.pgintrospect.access;

import io.github.pgintrospect.access.internal.change.Draft;
import io.github.pgintrospect.access.internal.change.Grant;
import io.github.pgintrospect.access.internal.change.Revoke;
import io.github.pgintrospect.access.internal.change.RevokeRole;
import io.github.pgintrospect.access.internal.change.SetDefault;
import io.github.pgintrospect.privilege.Privilege;
import java.util.Comparator;
import java.util.List;
import java.util.Set;

/**
 * Writes GRANT and REVOKE for a superuser to review and run. Each statement is one line with no
 * closing semicolon. A line that starts with {@code --} is advice where no statement can do the
 * job.
 */
public final class GrantSql {

  private final AccessModel model;

  /** Writes SQL for the database that a model describes. */
  public GrantSql(AccessModel model) {
    this.model = model;
  }

  /** Returns the statement that gives privileges to a role or to {@link Snapshot#PUBLIC}. */
  public String grant(String grantee, List<String> privileges, ObjectId object) {
    return new Grant(grantee, privileges, object).sql(model).get(0);
  }

  /**
   * Returns the statements that take back a grantee's own grants of privileges, and whatever it has
   * passed on. A grant made by another role than the owner is revoked as that role, since the
   * server silently ignores anyone else. Revoking on a table also revokes on its columns.
   */
  public List<String> revoke(String grantee, List<String> privileges, ObjectId object) {
    return new Revoke(grantee, privileges, object).sql(model);
  }

  /** Returns the statement with which an entry's grantor, and no other role, takes it back. */
  public String revokeEntry(AclEntry entry, ObjectId object) {
    return Revoke.statement(new Draft(model), entry, object);
  }

  /** Returns the statements that take back only the right to pass privileges on. */
  public List<String> revokeGrantOption(String grantee, List<String> privileges, ObjectId object) {
    return Revoke.option(grantee, privileges, object).sql(model);
  }

  /** Returns the statements that end a direct membership, whoever granted it. */
  public List<String> revokeMembership(String member, String role) {
    return new RevokeRole(member, role).sql(model);
  }

  /** Returns the statement that gives privileges on future objects. */
  public String grantDefault(String grantee, List<String> privileges, DefaultPrivileges objects) {
    return alterDefault(SetDefault.Action.GRANT, grantee, privileges, objects);
  }

  /** Returns the statement that keeps privileges on future objects from a grantee. */
  public String revokeDefault(String grantee, List<String> privileges, DefaultPrivileges objects) {
    return alterDefault(SetDefault.Action.REVOKE, grantee, privileges, objects);
  }

  /** Returns likewise the statement that keeps back only the right to pass them on. */
  public String revokeDefaultGrantOption(
      String grantee, List<String> privileges, DefaultPrivileges objects) {
    return alterDefault(SetDefault.Action.REVOKE_OPTION, grantee, privileges, objects);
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

  private String alterDefault(
      SetDefault.Action action,
      String grantee,
      List<String> privileges,
      DefaultPrivileges objects) {
    return new SetDefault(action, grantee, privileges, objects).sql(model).get(0);
  }
}
