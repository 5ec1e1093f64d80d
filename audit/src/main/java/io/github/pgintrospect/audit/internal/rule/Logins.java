package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Blocker;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.privilege.DatabasePrivilege;
import io.github.pgintrospect.privilege.Privilege;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** The logins that are no superusers, and the roles through which they act. */
final class Logins {
  private final AccessModel model;
  private final AccessFilter filter;
  private final List<RoleEntry> all;
  private final Map<String, Set<String>> heirs = new HashMap<>();
  private final Map<String, Set<String>> actors = new HashMap<>();
  private final Map<String, Set<String>> users = new HashMap<>();
  private final Set<String> connected = new HashSet<>();
  private final Map<String, Boolean> reported = new HashMap<>();

  Logins(AccessModel model, AccessFilter filter, ObjectId database) {
    this.model = model;
    this.filter = filter;
    all = model.snapshot().roles().stream().filter(r -> r.login() && r.ordinary()).toList();
    Map<String, Set<String>> held = new HashMap<>();
    for (RoleEntry entry : all) {
      String login = entry.name();
      held(login).forEach(role -> link(heirs, role, login));
      Set<String> roles = new HashSet<>(model.settableRoles(login).keySet());
      roles.add(login);
      for (String role : roles) {
        link(actors, role, login);
        held.computeIfAbsent(role, this::held).forEach(source -> link(users, source, login));
      }
      if (model.findObject(database).isEmpty()
          || model.has(login, DatabasePrivilege.CONNECT, database)) {
        connected.add(login);
      }
    }
  }

  private Set<String> held(String role) {
    Set<String> roles = new HashSet<>(model.inheritedRoles(role).keySet());
    roles.add(role);
    return roles;
  }

  private static void link(Map<String, Set<String>> logins, String role, String login) {
    logins.computeIfAbsent(role, key -> new LinkedHashSet<>()).add(login);
  }

  List<RoleEntry> all() {
    return all;
  }

  boolean canConnect(String login) {
    return connected.contains(login);
  }

  /** Those that have a role's privileges as soon as they log in. */
  Set<String> heirsOf(String role) {
    return heirs.getOrDefault(role, Set.of());
  }

  /** Those that are a role or can set it, and so get its attributes. */
  List<String> actingAs(String role) {
    return actors.getOrDefault(role, Set.of()).stream().filter(this::canConnect).toList();
  }

  /** Those that have a role's privileges in this database, with or without SET ROLE. */
  List<String> using(String role) {
    return users.getOrDefault(role, Set.of()).stream().filter(this::canConnect).toList();
  }

  /** Who a grant is meant for: the logins that inherit it, or failing any the grantee. */
  Collection<String> beneficiaries(String grantee) {
    return heirsOf(grantee).isEmpty() ? List.of(grantee) : heirsOf(grantee);
  }

  /** Those that can use a privilege but lack the rights of a role, or just PUBLIC if all can. */
  Set<String> outsiders(Privilege privilege, ObjectId object, String insider) {
    Set<String> found = new TreeSet<>();
    for (Permission row : model.permissions(privilege, object)) {
      if (row.blockedBy().stream().allMatch(Blocker.NO_CONNECT::equals)) {
        if (row.role().equals(Snapshot.PUBLIC)) {
          return Set.of(Snapshot.PUBLIC);
        }
        found.addAll(actingAs(row.role()));
      }
    }
    return withoutRightsOf(insider, found);
  }

  /** Nobody inherits what a superuser can do. */
  Set<String> withoutRightsOf(String role, Collection<String> logins) {
    Set<String> rest = new TreeSet<>(logins);
    rest.removeAll((isSuperuser(role) ? actors : users).getOrDefault(role, Set.of()));
    return rest;
  }

  boolean isSuperuser(String role) {
    return model.findRole(role).filter(RoleEntry::superuser).isPresent();
  }

  /** Selecting a role also selects PUBLIC and its groups or logins, unless those are excluded. */
  boolean reports(String role) {
    return reported.computeIfAbsent(
        role,
        name ->
            filter.includesRole(name)
                || (filter.withRoles().includesRole(name)
                    && (name.equals(Snapshot.PUBLIC)
                        || related(name).anyMatch(filter::includesRole))));
  }

  private Stream<String> related(String role) {
    return Stream.concat(
        users.getOrDefault(role, Set.of()).stream(),
        users.keySet().stream()
            .filter(group -> users.getOrDefault(group, Set.of()).contains(role)));
  }
}
