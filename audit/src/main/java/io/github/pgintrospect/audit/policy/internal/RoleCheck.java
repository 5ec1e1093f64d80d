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
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Compares one role's memberships and attributes with a policy. */
record RoleCheck(AccessModel model, Expectations policy, Set<String> checked, RoleEntry role) {
  /** The direct memberships of a role, in the words of a policy. */
  static Map<String, Set<Link>> links(AccessModel model, String role) {
    return links(model, role, entry -> true);
  }

  private static Map<String, Set<Link>> links(
      AccessModel model, String role, Predicate<MembershipEntry> counts) {
    Map<String, Set<Link>> links = new TreeMap<>();
    for (MembershipEntry entry : model.snapshot().memberships()) {
      if (entry.member().equals(role) && counts.test(entry)) {
        Set<Link> held = links.computeIfAbsent(entry.role(), group -> EnumSet.noneOf(Link.class));
        held.addAll(entry.inherit() ? Set.of(Link.MEMBER_OF) : Set.of());
        held.addAll(entry.set() ? Set.of(Link.CAN_SET_ROLE) : Set.of());
        held.addAll(entry.admin() ? Set.of(Link.ADMIN_OF) : Set.of());
      }
    }
    return links;
  }

  List<Violation> attributes() {
    List<Violation> found = new ArrayList<>();
    Set<Attribute> held = Attribute.of(role);
    for (Attribute attribute : Attribute.values()) {
      boolean wanted = policy.attributes(role).contains(attribute);
      if (wanted != held.contains(attribute)) {
        String alter = "ALTER ROLE " + name() + (wanted ? " " : " NO") + attribute;
        found.add(
            violation(wanted ? MISSING : EXCESS, "the attribute " + attribute, "", List.of(alter)));
      }
    }
    return found;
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
    Map<String, Set<Link>> kept =
        links(model, role.name(), entry -> outlivesItsGrantor(entry, new HashSet<>()));
    for (String group : groups) {
      compare(
          found, group, actual.getOrDefault(group, Set.of()), kept.getOrDefault(group, Set.of()));
    }
    return found;
  }

  private Set<Link> wanted(String member, String group) {
    Set<Link> wanted = EnumSet.allOf(Link.class);
    wanted.removeIf(link -> !policy.groups(member, link).contains(group));
    return wanted;
  }

  private Set<Link> excess(Set<Link> wanted, Set<Link> actual) {
    Set<Link> excess = EnumSet.allOf(Link.class);
    excess.removeIf(link -> !actual.contains(link) || wanted.contains(link));
    if (wanted.contains(Link.MEMBER_OF) || (!hasOptions() && !wanted.isEmpty())) {
      excess.remove(Link.CAN_SET_ROLE);
    }
    return excess;
  }

  /** From PostgreSQL 16, revoking a role also revokes it from those to whom it was passed on. */
  private boolean outlivesItsGrantor(MembershipEntry entry, Set<String> seen) {
    String grantor = entry.grantor();
    String group = entry.role();
    if (!hasOptions()
        || grantor == null
        || policy.objects().isFirstSuperuser(grantor)
        || !seen.add(grantor)) {
      return true;
    }
    return (!checked.contains(grantor)
            || excess(wanted(grantor, group), links(model, grantor).getOrDefault(group, Set.of()))
                .isEmpty())
        && model.snapshot().memberships().stream()
            .anyMatch(
                own ->
                    own.admin()
                        && own.member().equals(grantor)
                        && own.role().equals(group)
                        && outlivesItsGrantor(own, seen));
  }

  private void compare(List<Violation> found, String group, Set<Link> actual, Set<Link> kept) {
    Set<Link> wanted = wanted(role.name(), group);
    Set<Link> excess = excess(wanted, actual);
    String access = "membership of " + SqlText.name(group);
    if (!excess.isEmpty()) {
      List<String> sql = new ArrayList<>(new GrantSql(model).revokeMembership(role.name(), group));
      sql.addAll(wanted.isEmpty() ? List.of() : grant(group, wanted));
      found.add(
          violation(EXCESS, access, "not listed under " + excess.iterator().next().key(), sql));
    } else if (!kept.containsAll(wanted)) {
      Link link = wanted.stream().filter(each -> !kept.contains(each)).findFirst().orElseThrow();
      String note =
          actual.contains(link)
              ? "held now, but only through access that is in excess"
              : "listed under " + link.key();
      found.add(violation(MISSING, access, note, grant(group, wanted)));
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
    List<String> inherited = policy.groups(role.name(), Link.MEMBER_OF);
    if (!inherited.isEmpty()
        && (!inherit || !role.inherit())
        && Stream.of(Link.values())
            .anyMatch(link -> !inherited.containsAll(policy.groups(role.name(), link)))) {
      return List.of(
          "-- Before PostgreSQL 16, "
              + name()
              + " inherits all its roles or none, so choose: "
              + grant);
    }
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
