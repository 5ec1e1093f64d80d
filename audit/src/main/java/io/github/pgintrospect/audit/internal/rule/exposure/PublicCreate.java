package io.github.pgintrospect.audit.internal.rule.exposure;

import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.OpenGrants;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.privilege.DatabasePrivilege;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.SchemaPrivilege;
import java.util.Map;
import java.util.TreeMap;

/** The remedy grants CREATE to each role that owns objects there, so that its migrations go on. */
public final class PublicCreate extends Rule {
  public PublicCreate() {
    super("public-create", Severity.HIGH, "Everyone can create objects in a schema or database");
  }

  @Override
  protected void check(Inspection in) {
    for (SecuredObject object : in.objects(ObjectKind.SCHEMA, ObjectKind.DATABASE)) {
      OpenGrants grants = grants(in, object);
      if (!grants.isEmpty()) {
        grants.report(
            Severity.HIGH,
            grants.who()
                + " can create objects here, and so plant a function or table that another role's query picks up by name.",
            closing(in, object));
      }
    }
  }

  private static OpenGrants grants(Inspection in, SecuredObject place) {
    return OpenGrants.toStrangers(in, place, create(place));
  }

  private static Privilege create(SecuredObject place) {
    return place.id().kind() == ObjectKind.SCHEMA
        ? SchemaPrivilege.CREATE
        : DatabasePrivilege.CREATE;
  }

  /** Closes a schema or database to strangers. */
  public static Remedy closing(Inspection in, SecuredObject place) {
    return grants(in, place).revoke().sparing(migrators(in, place));
  }

  /** Whoever owns something in a schema or database may run migrations there. */
  public static Map<String, String> migrators(Inspection in, SecuredObject place) {
    Map<String, String> owners = new TreeMap<>();
    (place.id().kind() == ObjectKind.SCHEMA
            ? in.contents().of(place.id().name())
            : in.objects(ObjectKind.SCHEMA))
        .stream()
            .map(SecuredObject::owner)
            .distinct()
            .filter(owner -> in.model.findRole(owner).filter(RoleEntry::ordinary).isPresent())
            .forEach(owner -> owners.put(owner, "since it owns objects in " + place.id()));
    return owners;
  }
}
