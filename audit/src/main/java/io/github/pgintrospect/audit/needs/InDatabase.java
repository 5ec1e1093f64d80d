package io.github.pgintrospect.audit.needs;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Observation.Cause;
import io.github.pgintrospect.access.Observation.Check;
import io.github.pgintrospect.access.Observation.RoleSwitch;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.needs.internal.Holdings;
import io.github.pgintrospect.audit.needs.internal.Recording;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.LinkedHashMap;
import java.util.Map;

/** Holds needs against one database. */
record InDatabase(Needs needs, AccessModel model) {
  /** Returns the same with a gap for each object that the database lacks. */
  static Map<Observation, Cause> present(Map<Observation, Cause> observations, AccessModel model) {
    Map<Observation, Cause> kept = new LinkedHashMap<>();
    observations.forEach(
        (each, cause) -> {
          ObjectId id = each instanceof Check check ? check.object().withoutColumn() : null;
          boolean gone =
              id != null
                  && id.kind() != ObjectKind.DATABASE
                  && model.findObject(id).isEmpty()
                  && !"pg_catalog".equals(id.schema())
                  && !"information_schema".equals(id.schema());
          kept.putIfAbsent(
              id != null && gone
                  ? new Observation.Unanalysed(
                      each.role(), "This database has no " + id.describe() + ", so it is left out.")
                  : each,
              cause);
        });
    return kept;
  }

  Needs denied() {
    if (needs.all(Check.class).keySet().stream().allMatch(Recording::isOfTheSession)) {
      throw new IllegalArgumentException(
          "nothing in this database was used, so no need could count as denied");
    }
    Map<Observation, Cause> lacking = new LinkedHashMap<>(needs.all(Observation.Login.class));
    for (String role : needs.roles()) {
      if (model.findRole(role).isEmpty()) {
        throw new IllegalArgumentException("there is no role " + SqlText.name(role));
      }
      Holdings holdings = Holdings.in(model, role);
      needs
          .checksOf(role)
          .forEach(
              (check, cause) -> {
                if (!isBuiltIn(check) && !holdings.pass(check)) {
                  lacking.put(takingAGrant(check), cause);
                }
              });
      needs
          .all(RoleSwitch.class)
          .forEach(
              (each, cause) -> {
                if (each.role().equals(needs.observedAs(role))
                    && !model.settableRoles(role).containsKey(each.target())) {
                  lacking.put(each, cause);
                }
              });
    }
    return needs.only(lacking);
  }

  /** A snapshot leaves out the system's objects that nobody has granted or revoked anything on. */
  private boolean isBuiltIn(Check check) {
    ObjectId id = check.object().withoutColumn();
    return check.heldByPublic()
        && id.kind() != ObjectKind.DATABASE
        && model.findObject(id).isEmpty();
  }

  /** PUBLIC may have had it where it was recorded, but does not here. */
  private static Check takingAGrant(Check check) {
    return new Check(
        check.role(),
        check.capacity() == Observation.Capacity.STARTUP
            ? Observation.Capacity.LOGIN
            : check.capacity(),
        check.anyOf(),
        check.object(),
        check.anyColumn(),
        check.certain(),
        false,
        check.boundAs());
  }
}
