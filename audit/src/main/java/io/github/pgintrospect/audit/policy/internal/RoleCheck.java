package io.github.pgintrospect.audit.policy.internal;

import static io.github.pgintrospect.audit.policy.Violation.Kind.EXCESS;
import static io.github.pgintrospect.audit.policy.Violation.Kind.MISSING;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.GrantSql;
import io.github.pgintrospect.access.MembershipEntry;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.policy.Violation;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.Link;
import io.github.pgintrospect.internal.query.Feature;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/** Compares one role's memberships and superuser status with a policy. */
record RoleCheck(AccessModel model, Expectations policy, RoleEntry role) {
  /** The direct memberships of a role, in the words of a policy. */
  static Map<String, Set<Link>> links(AccessModel model, String role) {
    Map<String, Set<Link>> links = new TreeMap<>();
    for (MembershipEntry entry : model.snapshot().memberships()) {
      if (entry.member().equals(role)) {
        Set<Link> held = links.computeIfAbsent(entry.role(), group -> EnumSet.noneOf(Link.class));
        held.addAll(entry.inherit() ? Set.of(Link.MEMBER_OF) : Set.of());
        held.addAll(entry.set() ? Set.of(Link.CAN_SET_ROLE) : Set.of());
        held.addAll(entry.admin() ? Set.of(Link.ADMIN_OF) : Set.of());
      }
    }
    return links;
  }

  List<Violation> violations() {
    List<Violation> found = new ArrayList<>();
    boolean superuser = policy.isSuperuser(role.name());
    if (superuser != role.superuser()) {
      String alter = "ALTER ROLE " + name() + (superuser ? " SUPERUSER" : " NOSUPERUSER");
      found.add(violation(superuser ? MISSING : EXCESS, "superuser status", "", List.of(alter)));
    }
    if (superuser || role.predefined()) {
      return found;
    }
    Map<String, Set<Link>> actual = links(model, role.name());
    Set<String> groups = new TreeSet<>(actual.keySet());
    for (Link link : Link.values()) {
      groups.addAll(policy.groups(role.name(), link));
    }
    groups.forEach(group -> compare(found, group, actual.getOrDefault(group, Set.of())));
    return found;
  }

  private void compare(List<Violation> found, String group, Set<Link> actual) {
    Set<Link> wanted = EnumSet.allOf(Link.class);
    wanted.removeIf(link -> !policy.groups(role.name(), link).contains(group));
    Set<Link> excess = EnumSet.allOf(Link.class);
    excess.removeIf(link -> !actual.contains(link) || wanted.contains(link));
    if (wanted.contains(Link.MEMBER_OF) || (!hasOptions() && !wanted.isEmpty())) {
      excess.remove(Link.CAN_SET_ROLE);
    }
    String access = "membership of " + SqlText.name(group);
    if (!excess.isEmpty()) {
      List<String> sql = new ArrayList<>(new GrantSql(model).revokeMembership(role.name(), group));
      sql.addAll(wanted.isEmpty() ? List.of() : grant(group, wanted));
      found.add(
          violation(EXCESS, access, "not listed under " + excess.iterator().next().key(), sql));
    } else if (!actual.containsAll(wanted)) {
      Link link = wanted.stream().filter(each -> !actual.contains(each)).findFirst().orElseThrow();
      found.add(violation(MISSING, access, "listed under " + link.key(), grant(group, wanted)));
    }
  }

  private List<String> grant(String group, Set<Link> wanted) {
    if (group.equals("pg_database_owner")) {
      return List.of(
          "ALTER DATABASE " + SqlText.name(model.snapshot().database()) + " OWNER TO " + name());
    }
    String grant = "GRANT " + SqlText.name(group) + " TO " + name();
    boolean inherit = wanted.contains(Link.MEMBER_OF);
    boolean admin = wanted.contains(Link.ADMIN_OF);
    if (hasOptions()) {
      boolean set = inherit || wanted.contains(Link.CAN_SET_ROLE);
      return List.of(
          grant + " WITH INHERIT " + inherit + ", SET " + set + (admin ? ", ADMIN true" : ""));
    }
    grant += admin ? " WITH ADMIN OPTION" : "";
    return inherit == role.inherit()
        ? List.of(grant)
        : List.of(grant, "ALTER ROLE " + name() + (inherit ? " INHERIT" : " NOINHERIT"));
  }

  /** Before PostgreSQL 16 every member may set the role, and inherits all its roles or none. */
  private boolean hasOptions() {
    return Feature.MEMBERSHIP_OPTIONS.isIn(model.snapshot().serverMajor());
  }

  private String name() {
    return SqlText.name(role.name());
  }

  private Violation violation(Violation.Kind kind, String access, String note, List<String> sql) {
    return new Violation(kind, role.name(), access, null, note, sql);
  }
}
