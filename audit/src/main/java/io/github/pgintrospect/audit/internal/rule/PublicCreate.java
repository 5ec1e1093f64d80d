package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.privilege.DatabasePrivilege;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.SchemaPrivilege;

/** The remedy grants CREATE to each role that owns objects there, so that its migrations go on. */
final class PublicCreate extends Rule {
  PublicCreate() {
    super("public-create", Severity.HIGH, "Everyone can create objects in a schema or database");
  }

  @Override
  void check(Inspection in) {
    for (SecuredObject object : in.objects(ObjectKind.SCHEMA, ObjectKind.DATABASE)) {
      OpenGrants grants = grants(in, object);
      if (!grants.isEmpty()) {
        grants.report(
            Severity.HIGH,
            grants.who()
                + " can create objects here, and so plant a function or table that another role's query picks up by name.",
            grants.remedy(closing(in, object)));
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

  /** Closes a schema or database to strangers. Whoever owns something in it may run migrations. */
  static Revocation closing(Inspection in, SecuredObject place) {
    Revocation revocation = grants(in, place).revocation(in.logins::isStranger);
    (place.id().kind() == ObjectKind.SCHEMA
            ? in.contents().of(place.id().name())
            : in.objects(ObjectKind.SCHEMA))
        .stream()
            .map(SecuredObject::owner)
            .distinct()
            .filter(owner -> in.model.findRole(owner).filter(RoleEntry::ordinary).isPresent())
            .forEach(
                owner ->
                    revocation.spare(
                        owner, create(place), "since it owns objects in " + place.id()));
    return revocation;
  }
}
