package io.github.pgintrospect.audit.cluster.internal;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.MembershipEntry;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.audit.cluster.RoleReport.Reach;
import io.github.pgintrospect.audit.cluster.RoleReport.Way;
import io.github.pgintrospect.internal.query.Feature;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Finds who can act as a role. */
public record Reaches(AccessModel model, String target) {
  public List<Reach> all() {
    List<Reach> found = new ArrayList<>();
    for (RoleEntry role : model.snapshot().roles()) {
      String name = role.name();
      if (name.equals(target)) {
        continue;
      }
      List<String> set = model.settableRoles(name).get(target);
      List<String> inherit = model.inheritedRoles(name).get(target);
      if (role.superuser()) {
        found.add(new Reach(Way.SUPERUSER, List.of(name)));
        continue;
      }
      if (inherit != null) {
        found.add(new Reach(Way.INHERIT, inherit));
      }
      (set != null ? Optional.of(new Reach(Way.SET_ROLE, set)) : byOwnDoing(name))
          .ifPresent(found::add);
    }
    found.sort(Comparator.comparing(Reach::way));
    return found;
  }

  /** Follows each role that it can set or grant itself, and names the first such step. */
  private Optional<Reach> byOwnDoing(String name) {
    boolean limited = Feature.LIMITED_CREATEROLE.isIn(model.snapshot().serverMajor());
    Deque<Reach> open = new ArrayDeque<>(List.of(new Reach(Way.SET_ROLE, List.of(name))));
    Set<String> seen = new HashSet<>();
    while (!open.isEmpty()) {
      Reach reach = open.remove();
      String at = reach.chain().get(reach.chain().size() - 1);
      RoleEntry role = model.findRole(at).orElse(null);
      if (role == null || !seen.add(at)) {
        continue;
      } else if (at.equals(target)) {
        return Optional.of(reach);
      } else if (role.superuser()) {
        return Optional.of(new Reach(after(reach, Way.SUPERUSER), reach.chain()));
      }
      model.settableRoles(at).keySet().forEach(next -> open.add(step(reach, Way.SET_ROLE, next)));
      Set<String> inherited = model.inheritedRoles(at).keySet();
      for (MembershipEntry entry : model.snapshot().memberships()) {
        if (entry.admin()
            && (entry.member().equals(at) || inherited.contains(entry.member()))
            && !isSuperuser(entry.role())) {
          open.add(step(reach, Way.ADMIN, entry.role()));
        }
      }
      if (role.createRole() && !limited) {
        model.snapshot().roles().stream()
            .filter(next -> !next.superuser() && !next.name().equals("pg_database_owner"))
            .forEach(next -> open.add(step(reach, Way.CREATEROLE, next.name())));
      }
    }
    return Optional.empty();
  }

  /** Only a superuser may grant a superuser's role, whoever has the ADMIN option. */
  private boolean isSuperuser(String role) {
    return model.findRole(role).filter(RoleEntry::superuser).isPresent();
  }

  private static Reach step(Reach from, Way way, String next) {
    return new Reach(
        after(from, way), Stream.concat(from.chain().stream(), Stream.of(next)).toList());
  }

  private static Way after(Reach from, Way way) {
    return from.way() == Way.SET_ROLE ? way : from.way();
  }
}
