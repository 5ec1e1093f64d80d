package io.github.pgintrospect.audit.internal.rule.grants;

import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.DefaultPrivileges;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Grant;
import io.github.pgintrospect.access.internal.change.SetDefault;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.SchemaPrivilege;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * The remedy sets the same defaults for the real owner if the first role owns nothing there. Its
 * grants on existing objects are commented out.
 */
public final class UnusedDefaults extends Rule {
  public UnusedDefaults() {
    super(
        "unused-defaults",
        Severity.LOW,
        "Default privileges are for a role that does not make the objects");
  }

  @Override
  protected void check(Inspection in) {
    for (DefaultPrivileges defaults : in.model.snapshot().defaultPrivileges()) {
      // To miss a grant to strangers is no loss, and PUBLIC's may be a copy of the built-in ones.
      List<AclEntry> grants =
          defaults.acl().stream()
              .filter(
                  entry ->
                      !entry.grantee().equals(defaults.owner())
                          && in.logins.isChecked(entry.grantee())
                          && !in.servesStrangers(entry.grantee()))
              .toList();
      if (!grants.isEmpty()
          && (defaults.schema() == null || in.filter.includesSchema(defaults.schema()))) {
        check(in, defaults, grants);
      }
    }
  }

  private static void check(Inspection in, DefaultPrivileges defaults, List<AclEntry> grants) {
    String schema = defaults.schema();
    Map<String, List<SecuredObject>> byOwner =
        (schema == null ? in.objects(defaults.kind()) : in.contents().of(schema))
            .stream()
                .filter(
                    object -> object.id().kind() == defaults.kind() && object.extension() == null)
                .filter(object -> !object.id().equals(ObjectId.of(ObjectKind.SCHEMA, "public")))
                .collect(
                    Collectors.groupingBy(SecuredObject::owner, TreeMap::new, Collectors.toList()));
    boolean makesSome = byOwner.remove(defaults.owner()) != null;
    SecuredObject place =
        schema == null
            ? null
            : in.model.findObject(ObjectId.of(ObjectKind.SCHEMA, schema)).orElse(null);
    if (!makesSome
        && byOwner.isEmpty()
        && place != null
        && in.logins.isChecked(defaults.owner())
        && !in.model.has(defaults.owner(), SchemaPrivilege.CREATE, place.id())) {
      byOwner.put(place.owner(), List.of());
    }
    // Defaults for all schemas say nothing about the schemas of other roles.
    if (!makesSome || schema != null) {
      byOwner.forEach(
          (creator, objects) ->
              grants.forEach(grant -> check(in, defaults, grant, creator, objects, makesSome)));
    }
  }

  private static void check(
      Inspection in,
      DefaultPrivileges defaults,
      AclEntry grant,
      String creator,
      List<SecuredObject> objects,
      boolean makesSome) {
    String grantee = grant.grantee();
    List<String> privileges =
        grant.privileges().stream().filter(in.model.privileges(defaults.kind())::contains).toList();
    if (in.inherits(grantee, creator)
        || privileges.stream()
            .allMatch(privilege -> comesAnyway(in, defaults, creator, grantee, privilege))) {
      return;
    }
    List<SecuredObject> missed =
        objects.stream()
            .filter(
                object ->
                    !privileges.stream()
                        .allMatch(privilege -> in.model.has(grantee, privilege, object.id())))
            .toList();
    if (makesSome && missed.isEmpty()) {
      return;
    }
    String name = SqlText.name(creator);
    Remedy future =
        Remedy.of(
            new SetDefault(
                SetDefault.Action.GRANT,
                grantee,
                privileges,
                creator,
                defaults.schema(),
                defaults.kind()));
    boolean plainlyMeant =
        !makesSome
            && defaults.schema() != null
            && in.model.snapshot().defaultPrivileges().stream()
                .noneMatch(
                    other ->
                        other.owner().equals(creator)
                            && other.kind() == defaults.kind()
                            && defaults.schema().equals(other.schema()));
    in.problems.add(
        defaults,
        new Problem(
            Severity.LOW,
            List.of(grantee),
            "Default privileges apply only to what one role creates, and another role makes these objects. Without FOR ROLE they are for whoever ran the statement.",
            List.of(
                Words.grant(grant, privileges, defaults.describe()),
                objects.isEmpty()
                    ? SqlText.name(defaults.owner())
                        + " cannot create there, and "
                        + name
                        + " owns the schema"
                    : name
                        + " owns "
                        + Words.some(
                            objects.stream().map(object -> object.id().toString()).toList(), 3)),
            (plainlyMeant
                    ? future
                    : future.held("the objects of " + name + " may be closed on purpose"))
                .and(
                    Remedy.of(
                            missed.stream()
                                .map(object -> new Grant(grantee, privileges, object.id()))
                                .toList())
                        .held("what exists may be closed on purpose"))));
  }

  /** Whether the creator's own defaults, built-in or set, give the privilege. */
  private static boolean comesAnyway(
      Inspection in, DefaultPrivileges missing, String creator, String grantee, String privilege) {
    List<DefaultPrivileges> own =
        in.model.snapshot().defaultPrivileges().stream()
            .filter(each -> each.owner().equals(creator) && each.kind() == missing.kind())
            .toList();
    boolean builtIn =
        (missing.kind() == ObjectKind.ROUTINE || missing.kind() == ObjectKind.TYPE)
            && own.stream().allMatch(each -> each.schema() != null);
    return builtIn
        || own.stream()
            .filter(
                each ->
                    each.schema() == null
                        || missing.schema() == null
                        || each.schema().equals(missing.schema()))
            .flatMap(each -> each.acl().stream())
            .anyMatch(
                entry ->
                    entry.privileges().contains(privilege)
                        && in.inherits(grantee, entry.grantee()));
  }
}
