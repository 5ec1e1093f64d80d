package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/** A switch of a relation that a remedy turns on. */
enum Switch {
  ROW_SECURITY,
  FORCE,
  SECURITY_INVOKER;

  /**
   * The model after this is turned on for some relations. Row security is also on wherever there
   * are policies, since the same script may enable it.
   */
  AccessModel turnOn(AccessModel model, Predicate<SecuredObject> where) {
    Snapshot now = model.snapshot();
    List<SecuredObject> objects = new ArrayList<>();
    for (SecuredObject each : now.objects()) {
      RelationDetails was = each.relation();
      if (was == null || (was.policies().isEmpty() && !where.test(each))) {
        objects.add(each);
        continue;
      }
      Switch on = where.test(each) ? this : ROW_SECURITY;
      RelationDetails details =
          new RelationDetails(
              was.form(),
              was.rowSecurity() || on != SECURITY_INVOKER,
              was.forceRowSecurity() || on == FORCE,
              was.policies(),
              was.securityInvoker() || on == SECURITY_INVOKER,
              was.reads(),
              was.inherits(),
              was.structure());
      objects.add(
          new SecuredObject(
              each.id(),
              each.owner(),
              each.acl(),
              each.initialAcl(),
              each.system(),
              each.extension(),
              each.comment(),
              each.parent(),
              details,
              null,
              null));
    }
    return AccessModel.of(
        new Snapshot(
            now.database(),
            now.serverVersion(),
            now.serverMajor(),
            now.takenAt(),
            now.takenBy(),
            now.searchPath(),
            now.untrustedLanguages(),
            now.roles(),
            now.memberships(),
            objects,
            now.defaultPrivileges(),
            now.gaps()));
  }
}
