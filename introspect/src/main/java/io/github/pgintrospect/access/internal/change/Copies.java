package io.github.pgintrospect.access.internal.change;

import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.Clause;
import io.github.pgintrospect.access.DefaultPrivileges;
import io.github.pgintrospect.access.LoginSettings;
import io.github.pgintrospect.access.MembershipEntry;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationBehavior;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RelationStructure;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.RoutineDetails;
import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.privilege.ObjectKind;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Copies the records of a snapshot. One that gains a component must carry it over here. */
final class Copies {
  private Copies() {}

  static Snapshot blank(int major) {
    return new Snapshot(
        "",
        "",
        major,
        Instant.EPOCH,
        "",
        List.of(),
        List.of(),
        List.of(),
        List.of(),
        List.of(),
        List.of(),
        List.of());
  }

  /** The definitions stay as they were read, since only a server can give their hashes. */
  static Snapshot snapshot(
      Snapshot was,
      List<RoleEntry> roles,
      List<MembershipEntry> memberships,
      List<SecuredObject> objects,
      List<DefaultPrivileges> defaults) {
    return new Snapshot(
        was.database(),
        was.serverVersion(),
        was.serverMajor(),
        was.takenAt(),
        was.takenBy(),
        was.searchPath(),
        was.untrustedLanguages(),
        roles,
        memberships,
        objects,
        defaults,
        was.gaps(),
        was.extensions(),
        was.definitions(),
        was.authentication());
  }

  /** Only the server's own objects and those of extensions have initial grants. */
  static SecuredObject object(SecuredObject was, String owner, List<AclEntry> acl) {
    ObjectId id = was.id();
    String schema = id.kind() == ObjectKind.SCHEMA ? id.name() : String.valueOf(id.schema());
    List<AclEntry> initial =
        was.extension() != null || schema.startsWith("pg_")
            ? Objects.requireNonNullElse(was.initialAcl(), was.acl())
            : null;
    return object(
        was, owner, acl, acl.equals(initial) ? null : initial, was.relation(), was.routine());
  }

  private static SecuredObject object(
      SecuredObject was,
      String owner,
      List<AclEntry> acl,
      @Nullable List<AclEntry> initial,
      @Nullable RelationDetails relation,
      @Nullable RoutineDetails routine) {
    return new SecuredObject(
        was.id(),
        owner,
        acl,
        initial,
        was.system(),
        was.extension(),
        was.comment(),
        was.parent(),
        relation,
        routine,
        was.sequence());
  }

  /** A column that has no grants yet. */
  static SecuredObject column(SecuredObject table, ObjectId id) {
    return new SecuredObject(
        id,
        table.owner(),
        List.of(),
        null,
        table.system(),
        table.extension(),
        null,
        null,
        null,
        null,
        null);
  }

  static SecuredObject withPath(SecuredObject was, List<String> path) {
    RoutineDetails old = Objects.requireNonNull(was.routine());
    RoutineDetails routine =
        new RoutineDetails(
            old.form(), old.securityDefiner(), path, old.invocation(), old.behavior());
    return object(was, was.owner(), was.acl(), was.initialAcl(), null, routine);
  }

  static SecuredObject withProtection(SecuredObject was, Set<Protect.By> more) {
    RelationDetails old = Objects.requireNonNull(was.relation());
    return relation(was, more, old.policies(), old.structure());
  }

  static SecuredObject withPolicies(
      SecuredObject was,
      List<RowPolicy> policies,
      List<Clause> clauses,
      List<RelationStructure.Dependency> dependencies) {
    RelationStructure old = Objects.requireNonNull(was.relation()).structure();
    RelationBehavior behavior = old == null ? null : old.behavior();
    RelationStructure structure =
        old == null || behavior == null
            ? old
            : new RelationStructure(
                old.columns(),
                old.writesTo(),
                old.insteadOf(),
                dependencies,
                new RelationBehavior(
                    clauses,
                    behavior.foreignKeys(),
                    behavior.children(),
                    behavior.traits(),
                    behavior.mappedRoles()));
    return relation(was, Set.of(), policies, structure);
  }

  private static SecuredObject relation(
      SecuredObject was,
      Set<Protect.By> more,
      List<RowPolicy> policies,
      @Nullable RelationStructure structure) {
    RelationDetails old = Objects.requireNonNull(was.relation());
    RelationDetails relation =
        new RelationDetails(
            old.form(),
            old.rowSecurity() || more.contains(Protect.By.ROW_SECURITY),
            old.forceRowSecurity() || more.contains(Protect.By.FORCE),
            policies,
            old.securityInvoker() || more.contains(Protect.By.SECURITY_INVOKER),
            old.reads(),
            old.inherits(),
            structure);
    return object(was, was.owner(), was.acl(), was.initialAcl(), relation, null);
  }

  static RoleEntry role(
      RoleEntry was,
      Predicate<Attribute> has,
      @Nullable List<String> path,
      @Nullable LoginSettings settings) {
    return new RoleEntry(
        was.name(),
        has.test(Attribute.SUPERUSER),
        has.test(Attribute.LOGIN),
        has.test(Attribute.INHERIT),
        has.test(Attribute.CREATEROLE),
        has.test(Attribute.CREATEDB),
        has.test(Attribute.REPLICATION),
        has.test(Attribute.BYPASSRLS),
        path,
        was.comment(),
        settings);
  }
}
