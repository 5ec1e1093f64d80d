package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.MembershipEntry;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Attribute;
import io.github.pgintrospect.access.internal.change.RevokeRole;
import io.github.pgintrospect.access.internal.change.SetAttribute;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.usage.Logins;
import io.github.pgintrospect.audit.internal.usage.Workload;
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
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Searches for the ways in which a login can take a role, by itself and in any number of steps. */
public final class Escalation {
  static final Set<String> SERVER_ROLES =
      Set.of("pg_read_server_files", "pg_write_server_files", "pg_execute_server_program");

  /** What the hosted services give in place of a superuser, or keep for themselves. */
  private static final Set<String> PROVIDER_ROLES =
      Stream.concat(
              Stream.of(Platform.values()).map(each -> each.administrator),
              Stream.of("supabase_privileged_role"))
          .collect(Collectors.toUnmodifiableSet());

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
  public record Reach(Set<String> roles, List<String> path, Remedy remedy) {}

  private final AccessModel model;
  private final Logins logins;

  private final Map<String, List<MembershipEntry>> memberships;

  public Escalation(AccessModel model, Logins logins) {
    this.model = model;
    this.logins = logins;
    memberships =
        model.snapshot().memberships().stream()
            .collect(Collectors.groupingBy(MembershipEntry::member));
  }

  public Reach toSuperuser(String login) {
    return reach(
        login, step -> step.means() != Means.INHERIT && logins.isSuperuser(step.role()), null);
  }

  public Reach toServerRoles(String login) {
    return reach(login, step -> SERVER_ROLES.contains(step.role()), null);
  }

  public Reach toAllData(String login, String role, String work) {
    return reach(login, step -> step.role().equals(role), work);
  }

  /** The attribute counts for the current role, so it comes by SET ROLE and not by inheritance. */
  public Reach toReplication(String login, String work) {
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

  public Reach toProviderRoles(String login) {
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
    Set<String> roles = new TreeSet<>();
    List<String> path = new ArrayList<>();
    Set<Cut> cuts = new LinkedHashSet<>();
    for (List<Step> ends = search(login, goal, cuts, work != null);
        !ends.isEmpty();
        ends = search(login, goal, cuts, work != null)) {
      for (Step end : ends) {
        roles.add(end.role());
        path.add(describe(end));
        cuts.add(cut(end));
      }
    }
    return new Reach(roles, path, Remedy.all(cuts.stream().map(cut -> remedy(cut, work)).toList()));
  }

  private Remedy remedy(Cut cut, @Nullable String work) {
    String member = cut.member();
    Remedy remedy =
        Remedy.of(
            cut.role() == null
                ? new SetAttribute(member, Attribute.CREATEROLE, false)
                : new RevokeRole(member, cut.role()));
    if (logins.isStranger(member)) {
      return remedy;
    } else if (cut.role() == null) {
      return remedy.wouldStop(SqlText.name(member) + " from creating and managing roles");
    }
    // Statements show what is done with all data, and not what is done with any other power.
    boolean data = Set.of(Workload.READ_ALL, Workload.WRITE_ALL).contains(cut.role());
    return work == null ? remedy : data ? remedy.meantFor(member, work) : remedy.wouldStop(work);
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
