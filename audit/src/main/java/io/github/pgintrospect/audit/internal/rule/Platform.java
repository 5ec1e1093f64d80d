package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

/**
 * A hosted service, and what on it the customer cannot change. Whatever the customer has a hand in
 * counts as the customer's, since a finding that is wrongly set aside does more harm than noise.
 */
enum Platform {
  RDS(
      "Amazon RDS",
      "rds_superuser",
      "rdsadmin rdsrepladmin rdstopmgr rdsproxyadmin rdswriteforwarduser rds_replication rds_password rds_iam rds_ad rds_reserved rds_extension"),
  ALLOYDB(
      "AlloyDB",
      "alloydbsuperuser",
      "alloydbadmin alloydbagent alloydbexport alloydbimportexport alloydbreplica alloydbmetadata alloydbobservability"),
  CLOUD_SQL(
      "Cloud SQL",
      "cloudsqlsuperuser",
      "cloudsqladmin cloudsqlagent cloudsqlimportexport cloudsqlreplica cloudsqllogical cloudsqlobservability cloudsqlconnpooladmin"),
  AZURE("Azure", "azure_pg_admin", "azuresu azure_superuser replication"),
  NEON("Neon", "neon_superuser", "cloud_admin neon_service"),
  SUPABASE(
      "Supabase",
      "supabase_admin",
      "supabase_auth_admin supabase_storage_admin supabase_functions_admin supabase_realtime_admin supabase_replication_admin supabase_etl_admin supabase_read_only_user supabase_privileged_role dashboard_user pgbouncer authenticator anon authenticated service_role pgsodium_keyholder pgsodium_keyiduser pgsodium_keymaker");

  /** Supabase's customers write the policies of these, and grant access to them. */
  private static final Set<String> SHARED_TABLES =
      Set.of("storage.objects", "storage.buckets", "realtime.messages");

  /** Supabase never opens these to the roles of its gateway, so someone else did. */
  private static final Set<String> CLOSED_SCHEMAS = Set.of("auth", "vault");

  /** Strangers act as these, and all that they get beyond the platform's objects is by choice. */
  private static final Set<String> STRANGERS = Set.of("anon", "authenticated", Snapshot.PUBLIC);

  final String title;

  /** What it gives in place of a superuser, or keeps for itself. Every instance has this role. */
  final String administrator;

  private final String roles;

  Platform(String title, String administrator, String roles) {
    this.title = title;
    this.administrator = administrator;
    this.roles = administrator + ' ' + roles;
  }

  /** The services whose administrator a server has, which is at most one outside of tests. */
  static List<Platform> of(AccessModel model) {
    return Stream.of(values())
        .filter(each -> model.findRole(each.administrator).isPresent())
        .toList();
  }

  private boolean made(String role) {
    return role.startsWith("pg_") || List.of(roles.split(" ", -1)).contains(role);
  }

  /** Whether a role is its own, and has been given none of the customer's. */
  boolean keepsRole(AccessModel model, String role) {
    List<String> reached = new ArrayList<>(List.of(role));
    for (int i = 0; i < reached.size(); i++) {
      String member = reached.get(i);
      if (!made(member)) {
        return false;
      }
      model.snapshot().memberships().stream()
          .filter(entry -> entry.member().equals(member) && !reached.contains(entry.role()))
          .forEach(entry -> reached.add(entry.role()));
    }
    return !STRANGERS.contains(role);
  }

  /** Whether what a role owns is its own. Elsewhere customers act as the administrator. */
  boolean keepsOwner(String owner) {
    return made(owner)
        && !owner.startsWith("pg_")
        && (this == SUPABASE || !owner.equals(administrator));
  }

  /** Whether it made an object, and all that some roles have to do with it. */
  boolean keeps(SecuredObject object, Collection<String> concerned) {
    ObjectId id = object.id();
    String schema = id.kind() == ObjectKind.SCHEMA ? id.name() : Objects.toString(id.schema(), "");
    // A sequence that runs out stops the customer's work, whoever can mend it.
    if (!keepsOwner(object.owner())
        || object.sequence() != null
        || id.kind() == ObjectKind.DATABASE
        || (schema.equals("public") && !Problems.isAsShipped(object))
        || !object.acl().stream().allMatch(entry -> made(entry.grantor()))
        || !concerned.stream().allMatch(this::isStandard)) {
      return false;
    }
    boolean data = id.withoutColumn().kind() == ObjectKind.TABLE;
    return concerned.stream().noneMatch(STRANGERS::contains)
        || !data
        || !(CLOSED_SCHEMAS.contains(schema)
            || object.system()
            || (SHARED_TABLES.contains(id.withoutColumn().toString())
                && (object.relation() == null || !object.relation().policies().isEmpty())));
  }

  /** Whether every instance has a role. On Supabase, postgres is the customer's first login. */
  boolean isStandard(String role) {
    return made(role)
        || role.equals(Snapshot.PUBLIC)
        || (this == SUPABASE && role.equals("postgres"));
  }
}
