package io.github.pgintrospect.audit.internal.usage;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Blocker;
import io.github.pgintrospect.access.MembershipEntry;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.privilege.DatabasePrivilege;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.SchemaPrivilege;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The logins that are no superusers, and the roles through which they act. An untrusted role counts
 * as a login, since a gateway sets it.
 */
public final class Logins {
  private final AccessModel model;
  private final AccessFilter filter;
  private final List<RoleEntry> all;
  private final Supplier<Contents> contents;
  private final Set<String> untrusted = new TreeSet<>();
  private final Set<String> strangers = new HashSet<>(Set.of(Snapshot.PUBLIC));
  private final Map<String, List<MembershipEntry>> members;
  private final Map<String, List<String>> connectedUsers = new HashMap<>();
  private final Map<String, Set<String>> heirs = new HashMap<>();
  private final Map<String, Set<String>> actors = new HashMap<>();
  private final Map<String, Set<String>> users = new HashMap<>();
  private final Set<String> connected = new HashSet<>();
  private final Map<String, Boolean> reported = new HashMap<>();

  Logins(
      AccessModel model,
      AccessFilter filter,
      ObjectId database,
      List<String> named,
      Supplier<Contents> contents) {
    this.contents = contents;
    members =
        model.snapshot().memberships().stream()
            .collect(Collectors.groupingBy(MembershipEntry::role));

    this.model = model;
    this.filter = filter;
    all =
        model.snapshot().roles().stream()
            .filter(r -> (r.login() || named.contains(r.name())) && r.ordinary())
            .toList();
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
      if (!entry.login()
          || model.findObject(database).isEmpty()
          || model.has(login, DatabasePrivilege.CONNECT, database)) {
        connected.add(login);
      }
    }
    for (String role : named) {
      untrusted.add(role);
      untrusted.addAll(model.settableRoles(role).keySet());
    }
    untrusted.removeIf(this::isSuperuser);
    strangers.addAll(named);
    boolean grown = true;
    while (grown) {
      grown = strangers.addAll(members.keySet().stream().filter(this::hasOnlyStrangers).toList());
    }
  }

  private boolean hasOnlyStrangers(String group) {
    return model.findRole(group).filter(role -> role.ordinary() && !role.login()).isPresent()
        && members.getOrDefault(group, List.of()).stream()
            .allMatch(entry -> strangers.contains(entry.member()));
  }

  /** The untrusted roles and those that they can set, superusers apart. */
  public Set<String> untrusted() {
    return untrusted;
  }

  /** Whether a grantee is PUBLIC, an untrusted role, or a group of nobody else. */
  public boolean isStranger(String role) {
    return strangers.contains(role);
  }

  /** The heirs of a role that have grants of their own, and so are more than a way to act as it. */
  public List<String> workingMembersOf(String role) {
    return members.getOrDefault(role, List.of()).stream()
        .filter(
            entry ->
                entry.inherit()
                    && contents.get().grantedTo(entry.member()).stream()
                        .anyMatch(object -> object.id().schema() != null))
        .map(MembershipEntry::member)
        .toList();
  }

  /** Whether the server checks the privileges of this grantee, as it does not a superuser's. */
  public boolean isChecked(String role) {
    return role.equals(Snapshot.PUBLIC)
        || model.findRole(role).filter(entry -> !entry.superuser()).isPresent();
  }

  private Set<String> held(String role) {
    Set<String> roles = new HashSet<>(model.inheritedRoles(role).keySet());
    roles.add(role);
    return roles;
  }

  private static void link(Map<String, Set<String>> logins, String role, String login) {
    logins.computeIfAbsent(role, key -> new LinkedHashSet<>()).add(login);
  }

  public List<RoleEntry> all() {
    return all;
  }

  public boolean canConnect(String login) {
    return connected.contains(login);
  }

  /** Those that have a role's privileges as soon as they log in. */
  public Set<String> heirsOf(String role) {
    return heirs.getOrDefault(role, Set.of());
  }

  /** Those that are a role or can set it, and so get its attributes. */
  public List<String> actingAs(String role) {
    return actors.getOrDefault(role, Set.of()).stream().filter(this::canConnect).toList();
  }

  /** Those that have a role's privileges in this database, with or without SET ROLE. */
  public List<String> using(String role) {
    return connectedUsers.computeIfAbsent(
        role, key -> users.getOrDefault(role, Set.of()).stream().filter(this::canConnect).toList());
  }

  /** Who a grant is meant for: the logins that inherit it, or failing any the grantee. */
  public Collection<String> beneficiaries(String grantee) {
    return heirsOf(grantee).isEmpty() ? List.of(grantee) : heirsOf(grantee);
  }

  /** Those that can use a privilege but lack the rights of a role, or just PUBLIC if all can. */
  public Set<String> outsiders(Privilege privilege, ObjectId object, String insider) {
    if (model.has(Snapshot.PUBLIC, privilege, object) && isOpenToAll(object.schema())) {
      return Set.of(Snapshot.PUBLIC);
    }
    Set<String> found = new TreeSet<>();
    for (Permission row : model.permissions(privilege, object)) {
      if (row.blockedBy().stream().allMatch(Blocker.NO_CONNECT::equals)) {
        found.addAll(actingAs(row.role()));
      }
    }
    return withoutRightsOf(insider, found);
  }

  private boolean isOpenToAll(@Nullable String schema) {
    return schema == null
        || model
            .findObject(ObjectId.of(ObjectKind.SCHEMA, schema))
            .map(object -> model.has(Snapshot.PUBLIC, SchemaPrivilege.USAGE, object.id()))
            .orElse(true);
  }

  /** Nobody inherits what a superuser can do. */
  public Set<String> withoutRightsOf(String role, Collection<String> logins) {
    Set<String> rest = new TreeSet<>(logins);
    rest.removeAll((isSuperuser(role) ? actors : users).getOrDefault(role, Set.of()));
    return rest;
  }

  public boolean isSuperuser(String role) {
    return model.findRole(role).filter(RoleEntry::superuser).isPresent();
  }

  /** Selecting a role also selects PUBLIC and its groups or logins, unless those are excluded. */
  public boolean reports(String role) {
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
