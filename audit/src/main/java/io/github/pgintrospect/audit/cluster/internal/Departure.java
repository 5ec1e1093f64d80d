package io.github.pgintrospect.audit.cluster.internal;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.LoginSettings;
import io.github.pgintrospect.access.MembershipEntry;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.AlterPolicy;
import io.github.pgintrospect.access.internal.change.Change;
import io.github.pgintrospect.access.internal.change.CreateRole;
import io.github.pgintrospect.access.internal.change.Disown;
import io.github.pgintrospect.access.internal.change.GrantRole;
import io.github.pgintrospect.access.internal.change.Upkeep;
import io.github.pgintrospect.audit.Plan;
import io.github.pgintrospect.audit.PlanOptions;
import io.github.pgintrospect.audit.internal.plan.Agenda;
import io.github.pgintrospect.audit.internal.plan.Item;
import io.github.pgintrospect.audit.internal.plan.Planner;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.internal.usage.Workload;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.internal.kind.Descriptor;
import io.github.pgintrospect.role.RoleDependencies;
import io.github.pgintrospect.role.RoleDependency;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Writes the scripts after which a role can be dropped.
 *
 * <p>REASSIGN OWNED and DROP OWNED do most of it, but not safely and not all. The first makes views
 * and definer routines run with the new owner's rights. The second takes from other roles what this
 * one granted them, frees its members of its restrictive policies, and leaves behind each grant
 * that it got from anyone but the owner. So those are dealt with first.
 */
public final class Departure {
  /** A grantor needs its option on the table, and USAGE on the schema, until it has revoked. */
  private static final Comparator<SecuredObject> INNERMOST_FIRST =
      Comparator.comparing((SecuredObject object) -> object.id().column() == null)
          .thenComparing(object -> object.id().schema() == null);

  /** The server lets nobody else own these. */
  private static final List<String> SUPERUSERS_OWN =
      List.of("foreign-data wrapper", "event trigger");

  private final List<Footprint> databases;
  private final Footprint home;
  private final Snapshot cluster;
  private final String role;
  private final String name;
  private final List<String> actingAsOwner;
  private final @Nullable String heir;

  /** A new role with the same rights, where no heir was named and a superuser would be too much. */
  private final @Nullable String standIn;

  /** Takes the database whose script runs first, and then the others. */
  public Departure(List<Footprint> databases, @Nullable String heir) {
    this.databases = databases;
    this.heir = heir;
    home = databases.get(0);
    cluster = home.model().snapshot();
    role = home.role();
    name = SqlText.name(role);
    actingAsOwner =
        databases.stream().flatMap(each -> each.actingAsOwner().stream()).distinct().toList();
    standIn =
        heir == null && !home.entry().superuser() && !actingAsOwner.isEmpty() ? unusedName() : null;
  }

  private String unusedName() {
    String stem = role.getBytes(StandardCharsets.UTF_8).length > 50 ? "heir" : role + "_heir";
    return Stream.iterate(1, n -> n + 1)
        .map(n -> n == 1 ? stem : stem + n)
        .filter(each -> home.model().findRole(each).isEmpty())
        .findFirst()
        .orElseThrow();
  }

  /** Returns the plan that frees the role in one of the databases. */
  public Plan plan(Footprint database, PlanOptions options) {
    // The first database's script has made the stand-in by the time that the others run.
    AccessModel model =
        database.database().equals(home.database())
            ? database.model()
            : Planner.draft(database.model(), createStandIn()).model();
    List<Change> changes = changes(database);
    List<Item> items =
        changes.isEmpty()
            ? List.of()
            : List.of(
                new Item(
                    "Frees " + name + " in database " + SqlText.name(database.database()),
                    Remedy.of(changes).askedFor()));
    return Planner.plan(
        List.of(), Agenda.stating(new Workload(model), items, role::equals), options);
  }

  private List<Change> changes(Footprint database) {
    boolean first = database.database().equals(home.database());
    RoleDependencies held = database.dependencies();
    if (held.builtIn()
        || (held.local().isEmpty() && (!first || (held.shared().isEmpty() && standIn == null)))) {
      return List.of();
    }
    List<Change> changes = new ArrayList<>();
    if (first) {
      changes.addAll(createStandIn());
      passOnMemberships(changes);
    }
    List<SecuredObject> objects =
        database.model().snapshot().objects().stream()
            .filter(
                object ->
                    first || Descriptor.of(object.id().kind()).scope() != Descriptor.Scope.CLUSTER)
            .filter(object -> object.id().kind() != ObjectKind.TYPE || object.parent() == null)
            .sorted(INNERMOST_FIRST)
            .toList();
    objects.forEach(object -> keepPolicies(changes, object));
    List<SecuredObject> ofOthers =
        objects.stream().filter(object -> !object.owner().equals(role)).toList();
    changes.addAll(new GrantHandover(database.model(), role, ofOthers).changes(standIn));
    String next = standIn != null ? standIn : heir;
    if (next != null && home.model().findRole(next).filter(RoleEntry::superuser).isEmpty()) {
      for (String type : SUPERUSERS_OWN) {
        String keyword = type.toUpperCase(Locale.ROOT).replace('-', ' ');
        database
            .named(type)
            .forEach(
                each ->
                    changes.add(
                        new Upkeep(
                            null,
                            "ALTER " + keyword + " " + requoted(each) + " OWNER TO CURRENT_USER")));
      }
    }
    // Also where it owns nothing now, or DROP OWNED would drop what it makes meanwhile.
    changes.add(new Disown(role, next));
    return changes;
  }

  /** The server's quotes leave a line break in a name as it is. */
  private static String requoted(String identity) {
    return identity.startsWith("\"")
        ? SqlText.name(identity.substring(1, identity.length() - 1).replace("\"\"", "\""))
        : identity;
  }

  private List<Change> createStandIn() {
    String other = standIn;
    if (other == null) {
      return List.of();
    }
    List<Change> changes =
        new ArrayList<>(List.of(new CreateRole(other, home.entry().bypassRowSecurity())));
    cluster.memberships().stream()
        .filter(
            entry ->
                entry.member().equals(role)
                    && entry.inherit()
                    && !entry.role().equals("pg_database_owner"))
        .map(entry -> new GrantRole(other, entry.role(), null, null, false))
        .distinct()
        .forEach(changes::add);
    return changes;
  }

  private boolean hasGrantors() {
    return Feature.MEMBERSHIP_OPTIONS.isIn(cluster.serverMajor());
  }

  /** A superuser's grant is recorded as the first superuser's, whose earlier options must stay. */
  private void passOnMemberships(List<Change> changes) {
    String firstSuperuser =
        home.model()
            .findObject(ObjectId.of(ObjectKind.SCHEMA, "pg_catalog"))
            .map(SecuredObject::owner)
            .orElse("");
    for (MembershipEntry entry :
        hasGrantors() ? cluster.memberships() : List.<MembershipEntry>of()) {
      if (role.equals(entry.grantor()) && !entry.member().equals(role)) {
        List<MembershipEntry> both =
            cluster.memberships().stream()
                .filter(
                    each ->
                        each.member().equals(entry.member()) && each.role().equals(entry.role()))
                .filter(each -> each.equals(entry) || firstSuperuser.equals(each.grantor()))
                .toList();
        changes.add(
            new GrantRole(
                entry.member(),
                entry.role(),
                both.stream().anyMatch(MembershipEntry::admin),
                both.stream().anyMatch(MembershipEntry::inherit),
                both.stream().anyMatch(MembershipEntry::set)));
      }
    }
  }

  private void keepPolicies(List<Change> changes, SecuredObject object) {
    RelationDetails table = object.relation();
    for (RowPolicy policy : table == null ? List.<RowPolicy>of() : table.policies()) {
      Set<String> roles = new LinkedHashSet<>(policy.roles());
      if (standIn != null) {
        roles.add(standIn);
      }
      if (!policy.permissive()) {
        roles.addAll(members(MembershipEntry::inherit));
      }
      if (policy.roles().contains(role) && roles.size() > policy.roles().size()) {
        changes.add(new AlterPolicy(object.id(), policy.name(), List.copyOf(roles), null, null));
      }
    }
  }

  private List<String> members(Predicate<MembershipEntry> counts) {
    return cluster.memberships().stream()
        .filter(entry -> entry.role().equals(role) && counts.test(entry))
        .map(MembershipEntry::member)
        .distinct()
        .toList();
  }

  public List<String> consequences() {
    List<String> lines = new ArrayList<>();
    if (home.dependencies().builtIn()) {
      return lines;
    }
    List<String> members = members(entry -> entry.inherit() || entry.set());
    if (!members.isEmpty()) {
      lines.add(
          "Its members lose what they have through it: "
              + Words.some(members.stream().map(SqlText::name).toList(), 10)
              + ".");
    }
    List<String> starting =
        databases.stream()
            .flatMap(each -> each.model().snapshot().roles().stream())
            .filter(each -> each.login() && !each.name().equals(role))
            .filter(
                each ->
                    Optional.ofNullable(each.settings())
                        .map(LoginSettings::role)
                        .filter(role::equals)
                        .isPresent())
            .map(each -> SqlText.name(each.name()))
            .distinct()
            .toList();
    if (!starting.isEmpty()) {
      lines.add(
          "These logins start their sessions as it, and will act as themselves: "
              + Words.some(starting, 10)
              + ".");
    }
    String acting = Words.some(actingAsOwner, 5);
    if (standIn != null) {
      lines.add(
          "Its objects pass to the new role "
              + SqlText.name(standIn)
              + ", which has its rights and cannot log in, because these run with their owner's rights: "
              + acting
              + ". --reassign-to names another heir.");
    } else if (heir != null && !actingAsOwner.isEmpty()) {
      lines.add(
          "These will run with the rights of "
              + SqlText.name(heir)
              + ", which may be more or fewer: "
              + acting
              + ".");
    }
    for (String type : List.of("user mapping", "default acl")) {
      List<String> dropped =
          databases.stream().flatMap(each -> each.named(type).stream()).distinct().toList();
      if (!dropped.isEmpty()) {
        lines.add(
            "DROP OWNED drops the "
                + type
                + " "
                + Words.some(dropped, 5)
                + ", and no heir gets the like.");
      }
    }
    if (databases.stream()
        .flatMap(each -> each.dependencies().local().stream())
        .anyMatch(each -> each.reason() == RoleDependency.Reason.POLICY)) {
      lines.add("DROP OWNED drops each row security policy that is for this role alone.");
    }
    return lines;
  }
}
