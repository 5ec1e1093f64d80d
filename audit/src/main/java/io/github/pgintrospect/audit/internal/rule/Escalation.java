package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.GrantSql;
import io.github.pgintrospect.access.MembershipEntry;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.internal.query.Feature;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Searches for the ways in which a login can take a role, by itself and in any number of steps. */
final class Escalation {
  static final Set<String> SERVER_ROLES =
      Set.of("pg_read_server_files", "pg_write_server_files", "pg_execute_server_program");

  private enum Means {
    SET,
    INHERIT,
    ADMIN,
    CREATEROLE
  }

  /** A role reached. By inheritance come only its privileges, not its attributes or SET ROLE. */
  private record Step(@Nullable Step before, Means means, String role) {}

  /** A membership to revoke, or with no role the member's CREATEROLE. */
  private record Cut(String member, @Nullable String role) {}

  /** The roles reached, a line for each way, and the statements that close them all. */
  record Reach(Set<String> roles, List<String> path, List<String> remedy) {}

  private final AccessModel model;
  private final Logins logins;
  private final Map<String, List<MembershipEntry>> memberships;

  Escalation(AccessModel model, Logins logins) {
    this.model = model;
    this.logins = logins;
    memberships =
        model.snapshot().memberships().stream()
            .collect(Collectors.groupingBy(MembershipEntry::member));
  }

  Reach toSuperuser(String login) {
    return reach(login, step -> step.means() != Means.INHERIT && logins.isSuperuser(step.role()));
  }

  Reach toServerRoles(String login) {
    return reach(login, step -> SERVER_ROLES.contains(step.role()));
  }

  /** Cuts the shortest way and searches again, so the remedy leaves no second way open. */
  private Reach reach(String login, Predicate<Step> goal) {
    Reach reach = new Reach(new TreeSet<>(), new ArrayList<>(), new ArrayList<>());
    Set<Cut> cuts = new HashSet<>();
    for (List<Step> ends = search(login, goal, cuts);
        !ends.isEmpty();
        ends = search(login, goal, cuts)) {
      for (Step end : ends) {
        reach.roles().add(end.role());
        reach.path().add(describe(end));
        Cut cut = cut(end);
        if (cuts.add(cut)) {
          reach.remedy().addAll(statements(cut));
        }
      }
    }
    return reach;
  }

  private List<String> statements(Cut cut) {
    return cut.role() == null
        ? List.of("ALTER ROLE " + SqlText.name(cut.member()) + " NOCREATEROLE")
        : new GrantSql(model).revokeMembership(cut.member(), cut.role());
  }

  private List<Step> search(String login, Predicate<Step> goal, Set<Cut> cuts) {
    List<Step> ends = new ArrayList<>();
    Set<String> acting = new HashSet<>(Set.of(login));
    Set<String> holding = new HashSet<>();
    Queue<Step> queue = new ArrayDeque<>(List.of(new Step(null, Means.SET, login)));
    while (!queue.isEmpty()) {
      for (Step next : steps(queue.remove(), cuts)) {
        boolean acts = next.means() != Means.INHERIT;
        if (acting.contains(next.role()) || !(acts ? acting : holding).add(next.role())) {
          continue;
        }
        if (goal.test(next)) {
          ends.add(next);
        } else if (!acts || !logins.isSuperuser(next.role())) {
          queue.add(next);
        }
      }
    }
    return ends;
  }

  private List<Step> steps(Step from, Set<Cut> cuts) {
    boolean acts = from.means() != Means.INHERIT;
    List<Step> steps = new ArrayList<>();
    for (MembershipEntry entry : memberships.getOrDefault(from.role(), List.of())) {
      if (cuts.contains(new Cut(entry.member(), entry.role()))) {
        continue;
      }
      if (acts && entry.set()) {
        steps.add(new Step(from, Means.SET, entry.role()));
      } else if (entry.admin() && !logins.isSuperuser(entry.role())) {
        // Only a superuser can grant a superuser role, whoever has the admin option.
        steps.add(new Step(from, Means.ADMIN, entry.role()));
      } else if (entry.inherit()) {
        steps.add(new Step(from, Means.INHERIT, entry.role()));
      }
    }
    if (acts
        && !Feature.LIMITED_CREATEROLE.isIn(model.snapshot().serverMajor())
        && model.findRole(from.role()).filter(RoleEntry::createRole).isPresent()
        && !cuts.contains(new Cut(from.role(), null))) {
      model.snapshot().roles().stream()
          .filter(role -> !role.superuser())
          .forEach(role -> steps.add(new Step(from, Means.CREATEROLE, role.name())));
    }
    return steps;
  }

  /** CREATEROLE if the way uses it, else the last membership, which costs the login least. */
  private static Cut cut(Step end) {
    for (Step at = end; at.before() != null; at = at.before()) {
      if (at.means() == Means.CREATEROLE) {
        return new Cut(at.before().role(), null);
      }
    }
    return new Cut(Objects.requireNonNull(end.before()).role(), end.role());
  }

  private static String describe(Step step) {
    String role = SqlText.name(step.role());
    Step before = step.before();
    if (before == null) {
      return role;
    }
    return describe(before)
        + (before.before() == null ? " " : ", which ")
        + switch (step.means()) {
          case SET -> "can SET ROLE to ";
          case INHERIT -> "inherits from ";
          case ADMIN -> "has the admin option and so can grant itself ";
          case CREATEROLE -> "has CREATEROLE and so can grant itself ";
        }
        + role;
  }
}
