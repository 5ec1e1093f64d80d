package io.github.pgintrospect.audit.internal.rule.escalation;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.Route;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Change;
import io.github.pgintrospect.access.internal.change.Revoke;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.likeness.Likeness;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The remedy runs: an application's statements never need TRIGGER. */
public final class TriggerPrivilege extends Rule {
  private static final List<TablePrivilege> WRITES =
      List.of(
          TablePrivilege.INSERT,
          TablePrivilege.UPDATE,
          TablePrivilege.DELETE,
          TablePrivilege.TRUNCATE);

  /** A role that could put a trigger on a table, and whose rights that would run with. */
  private record Trap(String role, String victim, Severity severity, String how) {}

  public TriggerPrivilege() {
    super(
        "trigger-privilege",
        Severity.HIGH,
        "A role can put a trigger on a table that a stronger role writes");
  }

  @Override
  protected void check(Inspection in) {
    Strength strength = new Strength(in);
    Likeness likeness = new Likeness(in.model);
    Function<SecuredObject, List<String>> holders = likeness.once(table -> holders(in, table));
    Function<SecuredObject, List<Trap>> waiting =
        likeness.once(table -> forLogins(in, table, holders.apply(table), strength));
    in.eachRelation(
        (table, details) -> {
          List<String> grantees = new ArrayList<>();
          for (AclEntry entry : table.acl()) {
            if (!entry.grantee().equals(table.owner())
                && Inspection.gives(entry, TablePrivilege.TRIGGER)) {
              grantees.add(entry.grantee());
            }
          }
          if (grantees.isEmpty() || details.form() == RelationDetails.Form.MATERIALIZED_VIEW) {
            return;
          }
          List<Trap> traps = forRoutes(in, table, holders.apply(table), strength);
          traps.addAll(waiting.apply(table));
          Function<Trap, Severity> severity =
              trap -> in.running.canCreate(trap.role) ? trap.severity : Severity.LOW;
          traps.stream()
              .max(Comparator.comparing(severity))
              .ifPresent(worst -> report(in, table, grantees, traps, worst, severity.apply(worst)));
        });
  }

  private static List<String> holders(Inspection in, SecuredObject table) {
    return in.model.permissions(TablePrivilege.TRIGGER, table.id()).stream()
        .filter(row -> row.blockedBy().isEmpty())
        .map(Permission::role)
        .filter(role -> !in.logins.actingAs(role).isEmpty() && !in.inherits(role, table.owner()))
        .toList();
  }

  /** That a table's owner writes it is only likely, as in a migration. */
  private static List<Trap> forLogins(
      Inspection in, SecuredObject table, List<String> roles, Strength strength) {
    List<String> writers =
        in.held(table, WRITES).rows().stream()
            .filter(row -> row.blockedBy().isEmpty())
            .map(Permission::role)
            .distinct()
            .filter(
                role -> !in.logins.actingAs(role).isEmpty() && !in.inherits(role, table.owner()))
            .toList();
    boolean ownerWorks =
        in.logins.isSuperuser(table.owner()) || !in.logins.using(table.owner()).isEmpty();
    List<Trap> traps = new ArrayList<>();
    for (String role : roles) {
      writers.stream()
          .filter(writer -> strength.exceeds(writer, role))
          .findFirst()
          .map(writer -> new Trap(role, writer, Severity.MEDIUM, "by its own grant"))
          .or(
              () ->
                  Optional.of(new Trap(role, table.owner(), Severity.LOW, "as its owner"))
                      .filter(trap -> ownerWorks && strength.exceeds(trap.victim, role)))
          .ifPresent(traps::add);
    }
    return traps;
  }

  private static List<Trap> forRoutes(
      Inspection in, SecuredObject table, List<String> roles, Strength strength) {
    List<Trap> traps = new ArrayList<>();
    for (TablePrivilege command : roles.isEmpty() ? List.<TablePrivilege>of() : WRITES) {
      for (Route route : in.model.routes(command.sqlName(), table.id())) {
        String victim = currentRole(in.model, route);
        for (String role : roles) {
          if (victim != null && strength.exceeds(victim, role)) {
            Severity severity = route.roles().contains(role) ? Severity.HIGH : Severity.MEDIUM;
            traps.add(new Trap(role, victim, severity, "when a role uses " + route.describe()));
          }
        }
      }
    }
    return traps;
  }

  /** A view lends its owner's privileges, but only a definer or a foreign key changes the role. */
  private static @Nullable String currentRole(AccessModel model, Route route) {
    String role = null;
    for (Route.Hop hop : route.hops()) {
      SecuredObject object = model.findObject(hop.object()).orElseThrow();
      if (hop.kind() == Route.Kind.FOREIGN_KEY) {
        role = route.actor();
      } else if (object.routine() != null && object.routine().securityDefiner()) {
        role = object.owner();
      }
    }
    return role;
  }

  private static void report(
      Inspection in,
      SecuredObject table,
      List<String> grantees,
      List<Trap> traps,
      Trap worst,
      Severity severity) {
    List<String> roles = traps.stream().map(Trap::role).distinct().toList();
    List<String> path = new ArrayList<>();
    List<Change> revokes = new ArrayList<>();
    for (String grantee : new LinkedHashSet<>(grantees)) {
      if (roles.stream().anyMatch(role -> in.inherits(role, grantee))) {
        path.add(SqlText.role(grantee) + " has TRIGGER on " + table.id());
        revokes.add(new Revoke(grantee, List.of("TRIGGER"), table.id()));
      }
    }
    path.add("%s writes %s %s".formatted(SqlText.name(worst.victim), table.id(), worst.how));
    in.problems.add(
        table,
        new Problem(
            severity,
            roles,
            "TRIGGER, which GRANT ALL includes, lets a role attach code that runs with the rights of whoever writes next, and that role can do more.",
            path,
            Remedy.each(revokes)));
  }

  /** Compares what two roles can do. */
  private static final class Strength {
    private final Inspection in;
    private final Map<List<String>, Boolean> known = new HashMap<>();
    private final Map<List<String>, Boolean> byGrants = new HashMap<>();

    Strength(Inspection in) {
      this.in = in;
    }

    boolean exceeds(String strong, String weak) {
      return known.computeIfAbsent(List.of(strong, weak), any -> compare(strong, weak));
    }

    private boolean compare(String strong, String weak) {
      RoleEntry role = in.model.findRole(strong).orElse(null);
      if (role == null || strong.equals(weak) || in.model.settableRoles(weak).containsKey(strong)) {
        return false;
      }
      return role.superuser()
          || role.createRole()
          || role.bypassRowSecurity()
          || Stream.concat(Stream.of(strong), in.model.inheritedRoles(strong).keySet().stream())
              .filter(holder -> !in.inherits(weak, holder))
              .anyMatch(
                  holder ->
                      byGrants.computeIfAbsent(
                          List.of(holder, weak), any -> holdsMore(holder, weak)));
    }

    private boolean holdsMore(String holder, String weak) {
      return in.model.findRole(holder).filter(RoleEntry::predefined).isPresent()
          || in.contents().grantedTo(holder).stream()
              .anyMatch(
                  object ->
                      object.owner().equals(holder)
                          || object.acl().stream()
                              .filter(entry -> entry.grantee().equals(holder))
                              .flatMap(entry -> entry.privileges().stream())
                              .anyMatch(privilege -> !in.model.has(weak, privilege, object.id())));
    }
  }
}
