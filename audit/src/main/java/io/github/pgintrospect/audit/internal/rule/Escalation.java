package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.GrantSql;
import io.github.pgintrospect.access.LoginSettings;
import io.github.pgintrospect.access.MembershipEntry;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.internal.query.Feature;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Searches for the ways in which a login can take a role, by itself and in any number of steps. */
final class Escalation {
  static final Set<String> SERVER_ROLES =
      Set.of("pg_read_server_files", "pg_write_server_files", "pg_execute_server_program");

  static final String READ_ALL = "pg_read_all_data";
  static final String WRITE_ALL = "pg_write_all_data";

  /** What the hosted services give in place of a superuser, or keep for themselves. */
  private static final Set<String> PROVIDER_ROLES =
      Set.of(
          "rds_superuser",
          "cloudsqlsuperuser",
          "alloydbsuperuser",
          "azure_pg_admin",
          "neon_superuser",
          "supabase_admin",
          "supabase_privileged_role");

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
  private final Supplier<Contents> contents;
  private final Map<String, List<MembershipEntry>> memberships;

  Escalation(AccessModel model, Logins logins, Supplier<Contents> contents) {
    this.contents = contents;
    this.model = model;
    this.logins = logins;
    memberships =
        model.snapshot().memberships().stream()
            .collect(Collectors.groupingBy(MembershipEntry::member));
  }

  Reach toSuperuser(String login) {
    return reach(
        login, step -> step.means() != Means.INHERIT && logins.isSuperuser(step.role()), null);
  }

  Reach toServerRoles(String login) {
    return reach(login, step -> SERVER_ROLES.contains(step.role()), null);
  }

  Reach toAllData(String login, String role, String work) {
    return reach(login, step -> step.role().equals(role), work);
  }

  /** The attribute counts for the current role, so it comes by SET ROLE and not by inheritance. */
  Reach toReplication(String login, String work) {
    return reach(
        login,
        step ->
            step.role().equals("rds_replication")
                || (step.means() != Means.INHERIT
                    && !isProviderRole(step.role())
                    && model
                        .findRole(step.role())
                        .filter(role -> role.replication() && !role.superuser())
                        .isPresent()),
        work);
  }

  Reach toProviderRoles(String login) {
    return reach(
        login,
        step ->
            isProviderRole(step.role())
                && (step.means() == Means.INHERIT || !logins.isSuperuser(step.role())),
        "whatever administration is done with it");
  }

  /** On Supabase the customer's administrator is postgres, which is no superuser there. */
  private boolean isProviderRole(String role) {
    return PROVIDER_ROLES.contains(role)
        || (role.equals("postgres")
            && !logins.isSuperuser(role)
            && model.findRole("supabase_admin").isPresent());
  }

  /**
   * Cuts the shortest way and searches again, so the remedy leaves no second way open.
   *
   * @param work what such a power is usually given for, or null if it is never needed. A search for
   *     such a lesser power leaves out the ways that a greater one explains
   */
  private Reach reach(String login, Predicate<Step> goal, @Nullable String work) {
    Reach reach = new Reach(new TreeSet<>(), new ArrayList<>(), new ArrayList<>());
    Set<Cut> cuts = new LinkedHashSet<>();
    for (List<Step> ends = search(login, goal, cuts, work != null);
        !ends.isEmpty();
        ends = search(login, goal, cuts, work != null)) {
      for (Step end : ends) {
        reach.roles().add(end.role());
        reach.path().add(describe(end));
        cuts.add(cut(end));
      }
    }
    cuts.forEach(cut -> reach.remedy().addAll(statements(cut, cuts, work)));
    return reach;
  }

  private List<String> statements(Cut cut, Set<Cut> all, @Nullable String work) {
    String member = SqlText.name(cut.member());
    List<String> sql =
        cut.role() == null
            ? List.of("ALTER ROLE " + member + " NOCREATEROLE")
            : new GrantSql(model).revokeMembership(cut.member(), cut.role());
    if (logins.isStranger(cut.member())) {
      return sql;
    } else if (cut.role() == null) {
      return Remedy.wouldStop(member + " from creating and managing roles", sql);
    }
    return Remedy.unlessStopping(
        work != null ? List.of(work) : lostWith(cut.member(), cut.role(), all), sql);
  }

  /** Names the everyday access that comes with a membership, beside the power. */
  private List<String> lostWith(String member, String role, Set<Cut> cuts) {
    List<String> users = logins.actingAs(member);
    for (String login : users) {
      if (model
          .findRole(login)
          .map(RoleEntry::settings)
          .map(LoginSettings::role)
          .filter(role::equals)
          .isPresent()) {
        return List.of("the sessions of " + SqlText.name(login) + " from starting as that role");
      }
    }
    if (model.findRole(member).isEmpty() || !model.inheritedRoles(member).containsKey(role)) {
      return List.of();
    }
    return Stream.concat(Stream.of(role), model.inheritedRoles(role).keySet().stream())
        .flatMap(
            holder ->
                contents.get().grantedTo(holder).stream()
                    .filter(object -> isLost(member, holder, object, cuts)))
        .map(object -> "the use of " + object.id().describe() + " by " + SqlText.name(member))
        .distinct()
        .limit(3)
        .toList();
  }

  /** An owner's rights are the danger where the member has some access of its own. */
  private boolean isLost(String member, String holder, SecuredObject object, Set<Cut> cuts) {
    // Another remedy in the same script may take such an object away from strangers.
    boolean mayClose =
        object.routine() != null
            ? object.routine().securityDefiner()
            : object.relation() != null
                || object.sequence() != null
                || object.id().column() != null;
    Predicate<String> remains =
        privilege ->
            model.paths(member, privilege, object.id()).stream()
                .filter(path -> !(mayClose && logins.isStranger(Uses.holder(path))))
                .anyMatch(path -> avoids(path.roles(), cuts));
    Stream<String> privileges =
        object.acl().stream()
            .filter(entry -> entry.grantee().equals(holder))
            .flatMap(entry -> entry.privileges().stream())
            .filter(model.privileges(object.id().kind())::contains);
    return holder.equals(object.owner())
        ? (object.relation() != null || object.routine() != null) && privileges.noneMatch(remains)
        : !privileges.allMatch(remains);
  }

  private static boolean avoids(List<String> chain, Set<Cut> cuts) {
    return IntStream.range(1, chain.size())
        .noneMatch(i -> cuts.contains(new Cut(chain.get(i - 1), chain.get(i))));
  }

  private List<Step> search(String login, Predicate<Step> goal, Set<Cut> cuts, boolean lesser) {
    List<Step> ends = new ArrayList<>();
    Set<String> acting = new HashSet<>(Set.of(login));
    Set<String> holding = new HashSet<>();
    Queue<Step> queue = new ArrayDeque<>(List.of(new Step(null, Means.SET, login)));
    while (!queue.isEmpty()) {
      for (Step next : steps(queue.remove(), cuts)) {
        boolean acts = next.means() != Means.INHERIT;
        if ((lesser && next.means() == Means.CREATEROLE)
            || acting.contains(next.role())
            || !(acts ? acting : holding).add(next.role())) {
          continue;
        }
        if (goal.test(next)) {
          ends.add(next);
        } else if ((!acts || !logins.isSuperuser(next.role()))
            && !(lesser && isProviderRole(next.role()))) {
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
