package io.github.pgintrospect.audit.cluster.internal;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.GrantSql;
import io.github.pgintrospect.access.MembershipEntry;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.SchemaPrivilege;
import io.github.pgintrospect.privilege.internal.kind.Descriptor;
import io.github.pgintrospect.role.RoleDependencies;
import io.github.pgintrospect.role.RoleDependency;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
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

  public List<String> sql(Footprint database) {
    boolean first = database.database().equals(home.database());
    RoleDependencies held = database.dependencies();
    if (held.builtIn()
        || (held.local().isEmpty() && (!first || (held.shared().isEmpty() && standIn == null)))) {
      return List.of();
    }
    List<String> sql = new ArrayList<>();
    if (first) {
      createStandIn(sql);
      passOnMemberships(sql);
    }
    List<SecuredObject> objects =
        database.model().snapshot().objects().stream()
            .filter(
                object ->
                    first || Descriptor.of(object.id().kind()).scope() != Descriptor.Scope.CLUSTER)
            .filter(object -> object.id().kind() != ObjectKind.TYPE || object.parent() == null)
            .sorted(INNERMOST_FIRST)
            .toList();
    objects.forEach(object -> keepPolicies(sql, object));
    List<SecuredObject> ofOthers =
        objects.stream().filter(object -> !object.owner().equals(role)).toList();
    passOnGrants(sql, database.model(), ofOthers);
    ofOthers.forEach(object -> giveUpGrants(sql, database.model(), object));
    String next = standIn != null ? standIn : heir;
    // Also where it owns nothing now, or DROP OWNED would drop what it makes meanwhile.
    sql.add(
        "REASSIGN OWNED BY "
            + name
            + " TO "
            + (next == null ? "CURRENT_USER" : SqlText.name(next)));
    sql.add("DROP OWNED BY " + name);
    return sql;
  }

  private void createStandIn(List<String> sql) {
    if (standIn == null) {
      return;
    }
    String other = SqlText.name(standIn);
    sql.add(
        "CREATE ROLE "
            + other
            + " NOLOGIN"
            + (home.entry().bypassRowSecurity() ? " BYPASSRLS" : ""));
    cluster.memberships().stream()
        .filter(
            entry ->
                entry.member().equals(role)
                    && entry.inherit()
                    && !entry.role().equals("pg_database_owner"))
        .map(
            entry ->
                "GRANT "
                    + SqlText.name(entry.role())
                    + " TO "
                    + other
                    + (hasGrantors() ? " WITH SET false" : ""))
        .distinct()
        .forEach(sql::add);
  }

  private boolean hasGrantors() {
    return Feature.MEMBERSHIP_OPTIONS.isIn(cluster.serverMajor());
  }

  /** A superuser's grant is recorded as the first superuser's, whose earlier options must stay. */
  private void passOnMemberships(List<String> sql) {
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
        sql.add(
            "GRANT %s TO %s WITH ADMIN %s, INHERIT %s, SET %s"
                .formatted(
                    SqlText.name(entry.role()),
                    SqlText.name(entry.member()),
                    both.stream().anyMatch(MembershipEntry::admin),
                    both.stream().anyMatch(MembershipEntry::inherit),
                    both.stream().anyMatch(MembershipEntry::set)));
      }
    }
  }

  private void keepPolicies(List<String> sql, SecuredObject object) {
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
        sql.add(
            "ALTER POLICY "
                + SqlText.name(policy.name())
                + " ON "
                + object.id()
                + " TO "
                + roles.stream().map(SqlText::role).collect(Collectors.joining(", ")));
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

  /** The owner grants again what the role granted, and the role then takes its own grants back. */
  private void passOnGrants(List<String> sql, AccessModel model, List<SecuredObject> objects) {
    GrantSql grants = new GrantSql(model);
    // It gets whatever it needs to act as their grantor, which DROP OWNED takes away again.
    Set<String> means = new LinkedHashSet<>();
    List<String> revokes = new ArrayList<>();
    for (SecuredObject object : objects) {
      ObjectId id = object.id();
      for (AclEntry entry : object.acl()) {
        if (!entry.grantor().equals(role)) {
          continue;
        }
        List<String> plain =
            entry.privileges().stream().filter(each -> !entry.grantable().contains(each)).toList();
        if (!entry.grantee().equals(role) && !plain.isEmpty()) {
          sql.add(grants.grant(entry.grantee(), plain, id));
        }
        if (!entry.grantee().equals(role) && !entry.grantable().isEmpty()) {
          sql.add(grants.grant(entry.grantee(), entry.grantable(), id) + " WITH GRANT OPTION");
        }
        if (object.acl().stream()
            .noneMatch(
                own ->
                    own.grantee().equals(role)
                        && own.grantor().equals(object.owner())
                        && own.grantable().containsAll(entry.privileges()))) {
          means.add(grants.grant(role, entry.privileges(), id) + " WITH GRANT OPTION");
        }
        ObjectId schema = id.schema() == null ? null : ObjectId.of(ObjectKind.SCHEMA, id.schema());
        if (schema != null
            && (home.entry().superuser() || !model.has(role, SchemaPrivilege.USAGE, schema))) {
          means.add(grants.grant(role, Set.of(SchemaPrivilege.USAGE), schema));
        }
        revokes.add(grants.revokeEntry(entry, id));
      }
    }
    if (!revokes.isEmpty()) {
      sql.addAll(means);
      asGrantor(sql, home.entry(), revokes);
    }
  }

  /** A superuser's REVOKE would count as the owner's. */
  private static void asGrantor(List<String> sql, RoleEntry grantor, List<String> revokes) {
    String who = SqlText.name(grantor.name());
    sql.addAll(grantor.superuser() ? List.of("ALTER ROLE " + who + " NOSUPERUSER") : List.of());
    sql.add("SET ROLE " + who);
    sql.addAll(revokes);
    sql.add("RESET ROLE");
    sql.addAll(grantor.superuser() ? List.of("ALTER ROLE " + who + " SUPERUSER") : List.of());
  }

  private void giveUpGrants(List<String> sql, AccessModel model, SecuredObject object) {
    GrantSql grants = new GrantSql(model);
    ObjectId id = object.id();
    List<AclEntry> held =
        object.acl().stream()
            .filter(entry -> entry.grantee().equals(role) && !entry.grantor().equals(role))
            .toList();
    List<String> privileges =
        held.stream().flatMap(entry -> entry.privileges().stream()).distinct().toList();
    if (standIn != null && !held.isEmpty()) {
      sql.add(grants.grant(standIn, privileges, object.id()));
    }
    for (AclEntry entry : held) {
      RoleEntry grantor = model.findRole(entry.grantor()).orElse(null);
      if (grantor == null || grantor.name().equals(object.owner())) {
        continue;
      }
      // The grantor may have lost the schema since, and gets it for the moment.
      ObjectId schema = id.schema() == null ? null : ObjectId.of(ObjectKind.SCHEMA, id.schema());
      List<String> undo = new ArrayList<>();
      if (schema != null
          && model.paths(grantor.name(), SchemaPrivilege.USAGE, schema).stream()
              .allMatch(path -> path.source() == AccessPath.Source.SUPERUSER)) {
        List<String> usage = List.of(SchemaPrivilege.USAGE.sqlName());
        sql.add(grants.grant(grantor.name(), usage, schema));
        undo.add(
            grants.revokeEntry(
                new AclEntry(grantor.name(), object.owner(), usage, List.of()), schema));
      }
      if (id.column() != null) {
        entry
            .privileges()
            .forEach(each -> lendOption(sql, undo, model, grantor.name(), each, object));
      }
      asGrantor(sql, grantor, List.of(grants.revokeEntry(entry, id)));
      sql.addAll(undo);
    }
  }

  /**
   * A grant on a column outlives the option on the table that allowed it, and its grantor then
   * cannot revoke it. Lent on the column, the option could not go back without its other grants.
   */
  private static void lendOption(
      List<String> sql,
      List<String> undo,
      AccessModel model,
      String who,
      String privilege,
      SecuredObject column) {
    ObjectId id = column.id().withoutColumn();
    List<AclEntry> onTable = model.findObject(id).map(SecuredObject::acl).orElse(List.of());
    if (Stream.concat(onTable.stream(), column.acl().stream())
        .anyMatch(entry -> entry.grantee().equals(who) && entry.grantable().contains(privilege))) {
      return;
    }
    GrantSql grants = new GrantSql(model);
    List<String> one = List.of(privilege);
    sql.add(grants.grant(who, one, id) + " WITH GRANT OPTION");
    undo.add(grants.revokeEntry(new AclEntry(who, column.owner(), one, List.of()), id));
    // That also takes what the owner had granted it on the table and on any column.
    for (SecuredObject part : model.snapshot().objects()) {
      for (AclEntry entry :
          part.id().withoutColumn().equals(id) ? part.acl() : List.<AclEntry>of()) {
        if (entry.grantee().equals(who)
            && entry.grantor().equals(part.owner())
            && entry.privileges().contains(privilege)) {
          undo.add(
              grants.grant(who, one, part.id())
                  + (entry.grantable().contains(privilege) ? " WITH GRANT OPTION" : ""));
        }
      }
    }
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
