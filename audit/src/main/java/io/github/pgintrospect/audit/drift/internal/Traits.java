package io.github.pgintrospect.audit.drift.internal;

import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.LoginSettings;
import io.github.pgintrospect.access.MembershipEntry;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.RoutineDetails;
import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SequenceDetails;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** What matters about a role or object beside its privileges, as named values that compare. */
final class Traits {
  private final Map<String, String> values = new LinkedHashMap<>();

  static Traits of(RoleEntry role, Snapshot snapshot) {
    Traits traits = new Traits();
    traits.flag("SUPERUSER", role.superuser());
    traits.flag("LOGIN", role.login());
    traits.flag("NOINHERIT", !role.inherit());
    traits.flag("CREATEROLE", role.createRole());
    traits.flag("CREATEDB", role.createDatabase());
    traits.flag("REPLICATION", role.replication());
    traits.flag("BYPASSRLS", role.bypassRowSecurity());
    traits.searchPath(role.searchPath());
    // Settings apply at login, and those of the database would be a line for every group too.
    LoginSettings settings = role.login() ? role.settings() : null;
    if (settings != null) {
      traits.flag("default_transaction_read_only", settings.readOnly());
      traits.flag("row_security = off", !settings.rowSecurity());
      if (settings.role() != null) {
        traits.values.put("role at login", SqlText.name(settings.role()));
      }
    }
    Map<String, Set<String>> options = new TreeMap<>();
    for (MembershipEntry entry : snapshot.memberships()) {
      if (entry.member().equals(role.name())) {
        Set<String> held = options.computeIfAbsent(entry.role(), key -> new TreeSet<>());
        held.addAll(entry.admin() ? Set.of("ADMIN") : Set.of());
        held.addAll(entry.inherit() ? Set.of("INHERIT") : Set.of());
        held.addAll(entry.set() ? Set.of("SET") : Set.of());
      }
    }
    options.forEach((group, held) -> traits.values.put(membership(group), String.join(", ", held)));
    return traits;
  }

  static Traits of(Map<String, String> facts) {
    Traits traits = new Traits();
    traits.values.putAll(facts);
    return traits;
  }

  /** Leaves out the expressions of the policies that are known to be the same. */
  static Traits of(SecuredObject object, Predicate<String> samePolicy) {
    Traits traits = new Traits();
    traits.values.put("kind", object.typeName());
    RelationDetails relation = object.relation();
    if (relation != null) {
      traits.flag("row security", relation.rowSecurity());
      traits.flag("FORCE ROW LEVEL SECURITY", relation.forceRowSecurity());
      traits.flag("security_invoker", relation.securityInvoker());
      relation.policies().forEach(policy -> traits.policy(policy, !samePolicy.test(policy.name())));
    }
    RoutineDetails routine = object.routine();
    if (routine != null) {
      traits.flag("SECURITY DEFINER", routine.securityDefiner());
      traits.searchPath(routine.searchPath());
    }
    return traits;
  }

  static Traits of(SequenceDetails sequence) {
    Traits traits = new Traits();
    traits.values.put("type", sequence.type());
    traits.values.put("start", Long.toString(sequence.start()));
    traits.values.put("increment", Long.toString(sequence.increment()));
    traits.values.put("minimum", Long.toString(sequence.minValue()));
    traits.values.put("maximum", Long.toString(sequence.maxValue()));
    traits.flag("CYCLE", sequence.cycle());
    sequence.columns().forEach(column -> traits.values.put(column.id().describe(), column.type()));
    return traits;
  }

  static Traits of(List<AclEntry> defaults) {
    Traits traits = new Traits();
    for (AclEntry entry : defaults) {
      String options =
          entry.grantable().isEmpty() ? "" : "; may grant " + String.join(", ", entry.grantable());
      traits.values.put(
          "grant to " + SqlText.role(entry.grantee()),
          String.join(", ", entry.privileges()) + options);
    }
    return traits;
  }

  private void flag(String name, boolean set) {
    if (set) {
      values.put(name, "");
    }
  }

  private void searchPath(@Nullable List<String> schemas) {
    if (schemas != null) {
      values.put(
          "search_path", schemas.stream().map(SqlText::name).collect(Collectors.joining(", ")));
    }
  }

  private void policy(RowPolicy policy, boolean text) {
    String name = "policy " + SqlText.name(policy.name());
    values.put(
        name,
        (policy.permissive() ? "" : "restrictive ")
            + policy.command()
            + " to "
            + policy.roles().stream().map(SqlText::role).collect(Collectors.joining(", ")));
    if (text && policy.using() != null) {
      values.put("USING of " + name, policy.using());
    }
    if (text && policy.check() != null) {
      values.put("WITH CHECK of " + name, policy.check());
    }
  }

  /** Says how these differ from earlier ones. */
  List<String> since(Traits earlier) {
    Set<String> names = new LinkedHashSet<>(earlier.values.keySet());
    names.addAll(values.keySet());
    List<String> changes = new ArrayList<>();
    for (String name : names) {
      String before = earlier.values.get(name);
      String after = values.get(name);
      if (before == null || after == null) {
        String value = before == null ? after : before;
        changes.add(
            (before == null ? "gained " : "lost ")
                + name
                + ("".equals(value) ? "" : " (" + value + ")"));
      } else if (!before.equals(after)) {
        changes.add(name + " was " + before + ", is now " + after);
      }
    }
    return changes;
  }

  private static String membership(String group) {
    return "membership of " + SqlText.name(group);
  }

  void removeMembership(String group) {
    values.remove(membership(group));
  }

  void removeIf(Predicate<String> name) {
    values.keySet().removeIf(name);
  }

  /** Lists them all, each with its value. */
  String summary() {
    return values.entrySet().stream()
        .map(each -> (each.getKey() + ' ' + each.getValue()).strip())
        .collect(Collectors.joining("; "));
  }

  /** Lists them all. */
  List<String> describe() {
    return List.copyOf(values.keySet());
  }
}
