package io.github.pgintrospect.audit.rehearsal.internal;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Explanation;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Attribute;
import io.github.pgintrospect.access.internal.change.Change;
import io.github.pgintrospect.access.internal.change.Grant;
import io.github.pgintrospect.access.internal.change.GrantRole;
import io.github.pgintrospect.access.internal.change.SetAttribute;
import io.github.pgintrospect.access.internal.change.SetOwner;
import io.github.pgintrospect.access.internal.change.Upkeep;
import io.github.pgintrospect.audit.rehearsal.internal.Holdings.Membership;
import io.github.pgintrospect.audit.rehearsal.internal.Holdings.Role;
import io.github.pgintrospect.audit.rehearsal.internal.Holdings.Thing;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.internal.sql.Tokens;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.role.RoleRight;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The fixes that would give a right at one step. Each list is empty if the right is held.
 *
 * @param current the role whose rights the server checks at that step
 * @param login the role that runs the migration
 */
record Rights(Holdings holdings, Step step, String current, String login) {
  List<Fix> privilege(String role, Privilege privilege, Thing thing, boolean option)
      throws SQLException {
    return privileges(role, List.of(privilege), thing, option);
  }

  /** Those that the role lacks make one fix, which is kept or left as a whole. */
  List<Fix> privileges(String role, List<Privilege> wanted, Thing thing, boolean option)
      throws SQLException {
    List<String> missing = new ArrayList<>();
    for (Privilege privilege : wanted) {
      if (!holdings.has(role, privilege, thing, option)) {
        missing.add(privilege.sqlName());
      }
    }
    return missing.isEmpty()
        ? List.of()
        : grant(new Grant(role, missing, Objects.requireNonNull(thing.id())), thing, option);
  }

  /** To give a role of its own making something older, the migration needs the grant option. */
  private List<Fix> grant(Grant plain, Thing thing, boolean option) throws SQLException {
    Grant grant = option ? plain.withOption() : plain;
    if (thing.fresh() || !isFresh(grant.grantee())) {
      return List.of(fix(grant, thing.fresh()));
    }
    List<Privilege> given =
        grant.privileges().stream()
            .flatMap(name -> grant.object().kind().findPrivilege(name).stream())
            .toList();
    List<Fix> both = new ArrayList<>(privileges(login, given, thing, true));
    both.add(fix(grant, true));
    return both;
  }

  List<Fix> parameter(Privilege privilege, String name) throws SQLException {
    String lower = name.toLowerCase(Locale.ROOT);
    ObjectId id = ObjectId.of(ObjectKind.PARAMETER, lower);
    return holdings.catalog.has(Feature.PARAMETER_PRIVILEGES)
        ? privilege(current, privilege, new Thing("", "", 0, null, lower, id, "", false), false)
        : superuser();
  }

  boolean owns(Thing thing) throws SQLException {
    return holdings.membership(current, thing.owner()).inherit();
  }

  /** The ways to act as an object's owner: to own it, or else to inherit from its owner. */
  List<List<Fix>> ownership(Thing thing) throws SQLException {
    if (owns(thing)) {
      return List.of();
    }
    ObjectId id = thing.id();
    // An extension cannot change hands, and the server's own objects must not.
    boolean stays =
        thing.fresh()
            || thing.keyword().matches("EXTENSION|LANGUAGE")
            || "pg_catalog".equals(thing.schema())
            || isFresh(current);
    Change owner =
        id != null
            ? new SetOwner(id, current)
            : new Upkeep(
                null,
                "ALTER " + thing.keyword() + " " + thing + " OWNER TO " + SqlText.name(current));
    return Stream.of(
            stays ? List.<Fix>of() : List.of(fix(owner, false)),
            membership(current, RoleRight.USAGE, thing.owner()))
        .filter(way -> !way.isEmpty())
        .toList();
  }

  /** A membership in a superuser is never offered, since it is no narrower than being one. */
  List<Fix> membership(String member, RoleRight right, String target) throws SQLException {
    Role role = holdings.role(target);
    Membership now = holdings.membership(member, target);
    boolean held =
        switch (right) {
          case ADMIN -> now.admin();
          case SET, MEMBER -> now.set();
          case USAGE -> now.inherit();
        };
    if (held
        || role == null
        || role.superuser()
        || member.equals(target)
        || target.equals("pg_database_owner")) {
      return List.of();
    }
    // GRANT may replace the options of a membership that is there, so those are named again.
    Change change =
        new GrantRole(
            member,
            target,
            right == RoleRight.ADMIN ? Boolean.TRUE : null,
            right == RoleRight.USAGE || (now.direct() && now.inherit()),
            right == RoleRight.SET || (now.direct() && now.set()));
    return List.of(fix(change, role.fresh() || isFresh(member)));
  }

  List<Fix> attribute(Attribute attribute) throws SQLException {
    Role role = holdings.role(current);
    return role == null || role.superuser() || role.attributes().contains(attribute)
        ? List.of()
        : attribute == Attribute.SUPERUSER
            ? List.of(Fix.superuser(current, step))
            : List.of(fix(new SetAttribute(current, attribute, true), role.fresh()));
  }

  List<Fix> superuser() throws SQLException {
    return attribute(Attribute.SUPERUSER);
  }

  /** Asks {@code why} about the statement, or the query in it. Null if that cannot tell. */
  @Nullable Explanation explain() throws SQLException {
    Tokens inner = step.command.inner();
    try {
      return holdings.pg.access().why(inner == null ? step.text : inner.text());
    } catch (SQLException e) {
      if (!String.valueOf(e.getSQLState()).matches("(0A|22|26|3F|42|54)...")) {
        throw e;
      }
      return null;
    }
  }

  /** What {@code why} found missing, also of the owners of views and routines on the way. */
  List<Fix> unmet(Explanation why) throws SQLException {
    List<Fix> fixes = new ArrayList<>();
    for (Explanation.Requirement need : why.requirements()) {
      Thing thing = need.met() ? null : holdings.find(need.object());
      if (thing != null && need.privilege().equals(AccessModel.OWNER)) {
        ownership(thing).stream().findFirst().ifPresent(fixes::addAll);
      } else if (thing != null) {
        fixes.addAll(
            grant(new Grant(need.role(), List.of(need.privilege()), need.object()), thing, false));
      }
    }
    return fixes.stream().distinct().toList();
  }

  private boolean isFresh(String name) throws SQLException {
    Role role = holdings.role(name);
    return role != null && role.fresh();
  }

  private Fix fix(Change change, boolean inMigration) {
    return new Fix(change, inMigration ? step : null);
  }
}
