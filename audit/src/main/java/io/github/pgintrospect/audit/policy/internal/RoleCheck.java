package io.github.pgintrospect.audit.policy.internal;

import static io.github.pgintrospect.audit.policy.Violation.Kind.EXCESS;
import static io.github.pgintrospect.audit.policy.Violation.Kind.MISSING;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.MembershipEntry;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Attribute;
import io.github.pgintrospect.access.internal.change.Change;
import io.github.pgintrospect.access.internal.change.Draft;
import io.github.pgintrospect.access.internal.change.GrantRole;
import io.github.pgintrospect.access.internal.change.RevokeRole;
import io.github.pgintrospect.access.internal.change.SetAttribute;
import io.github.pgintrospect.access.internal.change.SetOwner;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.policy.Violation;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.Link;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;

/** Compares one role's memberships and attributes with a policy. */
record RoleCheck(AccessModel model, Expectations policy, RoleEntry role, boolean allowsExcess) {
  /** The direct memberships of a role, in the words of a policy. */
  static Map<String, Set<Link>> links(AccessModel model, String role) {
    return links(model.snapshot().memberships(), role);
  }

  private static Map<String, Set<Link>> links(List<MembershipEntry> memberships, String role) {
    Map<String, Set<Link>> links = new TreeMap<>();
    for (MembershipEntry entry : memberships) {
      if (entry.member().equals(role)) {
        Set<Link> held = links.computeIfAbsent(entry.role(), group -> EnumSet.noneOf(Link.class));
        held.addAll(entry.inherit() ? Set.of(Link.MEMBER_OF) : Set.of());
        held.addAll(entry.set() ? Set.of(Link.CAN_SET_ROLE) : Set.of());
        held.addAll(entry.admin() ? Set.of(Link.ADMIN_OF) : Set.of());
      }
    }
    return links;
  }

  List<Difference> attributes() {
    return PolicyDocument.ATTRIBUTES.stream()
        .flatMap(
            each ->
                attribute(each, policy.attributes(role).contains(each), "the attribute " + each))
        .toList();
  }

  private Stream<Difference> attribute(Attribute attribute, boolean wanted, String words) {
    return wanted == attribute.isHeldBy(role)
        ? Stream.empty()
        : Stream.of(
            difference(
                wanted ? MISSING : EXCESS,
                words,
                "",
                Remedy.of(new SetAttribute(role.name(), attribute, wanted))));
  }

  /** The memberships in excess, and superuser status either way. */
  List<Difference> excess() {
    List<Difference> found =
        new ArrayList<>(
            attribute(Attribute.SUPERUSER, policy.isSuperuser(role.name()), "superuser status")
                .toList());
    for (String group : groups()) {
      Set<Link> excess = excess(group);
      if (!excess.isEmpty()) {
        List<Change> changes = new ArrayList<>(List.of(new RevokeRole(role.name(), group)));
        Remedy again = wanted(group).isEmpty() ? Remedy.NONE : grant(group);
        // What is taken in order to be granted with fewer options must not go alone.
        again.proposals().stream()
            .filter(each -> each.held() == null)
            .forEach(each -> changes.addAll(each.changes()));
        Remedy remedy = changes.size() > 1 ? Remedy.of(changes) : Remedy.of(changes).and(again);
        found.add(
            difference(
                EXCESS,
                "membership of " + SqlText.name(group),
                "not listed under " + excess.iterator().next().key(),
                remedy));
      }
    }
    return found;
  }

  /**
   * Takes a draft without the excess. From PostgreSQL 16, what was passed on has gone with that.
   */
  List<Difference> missing(Draft after) {
    List<Difference> found = new ArrayList<>();
    Map<String, Set<Link>> kept = links(after.memberships(), role.name());
    for (String group : groups()) {
      Set<Link> lacking = wanted(group);
      lacking.removeAll(kept.getOrDefault(group, Set.of()));
      if (!lacking.isEmpty() && (allowsExcess || excess(group).isEmpty())) {
        Link link = lacking.iterator().next();
        String note =
            actual(group).contains(link)
                ? "held now, but only through access that is in excess"
                : "listed under " + link.key();
        found.add(difference(MISSING, "membership of " + SqlText.name(group), note, grant(group)));
      }
    }
    return found;
  }

  private Set<String> groups() {
    Set<String> groups = new TreeSet<>();
    if (!policy.isSuperuser(role.name()) && !role.predefined()) {
      groups.addAll(links(model, role.name()).keySet());
      Stream.of(Link.values()).forEach(link -> groups.addAll(policy.groups(role.name(), link)));
    }
    return groups;
  }

  private Set<Link> actual(String group) {
    return links(model, role.name()).getOrDefault(group, Set.of());
  }

  private Set<Link> wanted(String group) {
    Set<Link> wanted = EnumSet.allOf(Link.class);
    wanted.removeIf(link -> !policy.groups(role.name(), link).contains(group));
    return wanted;
  }

  private Set<Link> excess(String group) {
    Set<Link> wanted = wanted(group);
    Set<Link> actual = actual(group);
    Set<Link> excess = EnumSet.allOf(Link.class);
    excess.removeIf(link -> !actual.contains(link) || wanted.contains(link));
    if (wanted.contains(Link.MEMBER_OF) || (!hasOptions() && !wanted.isEmpty())) {
      excess.remove(Link.CAN_SET_ROLE);
    }
    return excess;
  }

  private Remedy grant(String group) {
    String name = role.name();
    if (group.equals("pg_database_owner")) {
      return Remedy.of(
          new SetOwner(ObjectId.of(ObjectKind.DATABASE, model.snapshot().database()), name));
    }
    Set<Link> wanted = wanted(group);
    wanted.addAll(allowsExcess ? actual(group) : Set.of());
    boolean inherit = wanted.contains(Link.MEMBER_OF);
    GrantRole grant =
        new GrantRole(
            name,
            group,
            wanted.contains(Link.ADMIN_OF) ? Boolean.TRUE : null,
            inherit,
            inherit || wanted.contains(Link.CAN_SET_ROLE));
    if (hasOptions()
        || (inherit == role.inherit()
            && (inherit || policy.groups(name, Link.MEMBER_OF).isEmpty()))) {
      return Remedy.of(grant);
    }
    List<String> inherited = policy.groups(name, Link.MEMBER_OF);
    return !inherited.isEmpty()
            && Stream.of(Link.values())
                .anyMatch(link -> !inherited.containsAll(policy.groups(name, link)))
        ? Remedy.of(grant)
            .held(
                "before PostgreSQL 16 "
                    + SqlText.name(name)
                    + " inherits all its roles or none, so you must choose")
        : Remedy.of(grant, new SetAttribute(name, Attribute.INHERIT, inherit));
  }

  /** Before PostgreSQL 16 every member may set the role, and inherits all its roles or none. */
  private boolean hasOptions() {
    return Feature.MEMBERSHIP_OPTIONS.isIn(model.snapshot().serverMajor());
  }

  private Difference difference(Violation.Kind kind, String access, String note, Remedy remedy) {
    return new Difference(kind, role.name(), access, null, note, remedy);
  }
}
