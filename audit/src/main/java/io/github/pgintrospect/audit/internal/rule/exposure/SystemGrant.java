package io.github.pgintrospect.audit.internal.rule.exposure;

import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.internal.change.Revoke;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.SchemaPrivilege;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

/** The remedy revokes from PUBLIC. A grant by name counts as meant. */
public final class SystemGrant extends Rule {
  /** They hold passwords or table data, use the server's files, or connect as the server. */
  private static final Set<String> GRAVE =
      Set.of(
          "pg_authid",
          "pg_shadow",
          "pg_user_mapping",
          "pg_subscription",
          "pg_statistic",
          "pg_statistic_ext_data",
          "pg_largeobject",
          "pg_read_file",
          "pg_read_binary_file",
          "lo_import",
          "lo_export",
          "pg_file_write",
          "pg_file_rename",
          "pg_file_unlink",
          "dblink_connect_u");

  public SystemGrant() {
    super("system-grant", Severity.HIGH, "A system object is open beyond its initial grants");
  }

  @Override
  protected void check(Inspection in) {
    for (SecuredObject object : in.model.snapshot().objects()) {
      List<AclEntry> initial = object.initialAcl();
      // An extension's tables are there to be granted. Its closed routines were closed on purpose.
      if (initial != null
          && (object.system() || object.routine() != null)
          && in.filter.includes(object.id())) {
        check(in, object, initial);
      }
    }
  }

  private static void check(Inspection in, SecuredObject object, List<AclEntry> initial) {
    Set<String> grantees = new LinkedHashSet<>();
    List<String> path = new ArrayList<>();
    List<Revoke> revokes = new ArrayList<>();
    boolean grave = GRAVE.contains(object.id().name());
    for (AclEntry entry : object.acl()) {
      List<Privilege> added = added(in, object, initial, entry);
      if (!added.isEmpty() && in.logins.reports(entry.grantee())) {
        grantees.add(entry.grantee());
        path.add(Words.grant(entry, added.stream().map(Privilege::sqlName).toList(), object.id()));
        revokes.add(
            new Revoke(
                entry.grantee(), added.stream().map(Privilege::sqlName).toList(), object.id()));
        grave |= added.contains(SchemaPrivilege.CREATE);
        in.noteDormant(entry.grantee(), object.id());
      }
    }
    if (!grantees.isEmpty()) {
      in.problems.add(
          object,
          new Problem(
              grave ? Severity.HIGH : Severity.MEDIUM,
              grantees,
              (object.extension() == null ? "PostgreSQL" : "Its extension")
                  + " keeps this from ordinary roles, and a grant has opened it."
                  + (grave ? " It gives a way to secrets or to the server's own rights." : ""),
              path,
              Remedy.each(revokes)));
    }
  }

  private static List<Privilege> added(
      Inspection in, SecuredObject object, List<AclEntry> initial, AclEntry entry) {
    String grantee = entry.grantee();
    if (grantee.equals(object.owner()) || in.logins.isSuperuser(grantee)) {
      return List.of();
    }
    // A column starts with no grants, but its table may be open.
    Stream<AclEntry> ofTable =
        in.model.findObject(object.id().withoutColumn()).stream()
            .flatMap(whole -> Objects.requireNonNullElse(whole.initialAcl(), whole.acl()).stream());
    List<AclEntry> first =
        Stream.concat(initial.stream(), ofTable)
            .filter(
                each -> each.grantee().equals(grantee) || each.grantee().equals(Snapshot.PUBLIC))
            .toList();
    return object.id().kind().privileges().stream()
        .filter(
            privilege ->
                Inspection.gives(entry, privilege)
                    && first.stream().noneMatch(each -> Inspection.gives(each, privilege)))
        .toList();
  }
}
