package io.github.pgintrospect.audit.internal.plan;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Grant;
import io.github.pgintrospect.audit.internal.usage.Workload;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.Comparator;
import java.util.Optional;

/** Finds the harm in a grant that nobody has asked for by name. */
record Gains(Agenda agenda, AccessModel after) {
  /** Returns why it is left to a person. */
  Optional<String> harm(Grant grant) {
    Workload workload = agenda.workload();
    ObjectId id = grant.object();
    SecuredObject object = after.findObject(id).orElse(null);
    boolean opens =
        grant.privileges().contains(id.kind() == ObjectKind.SCHEMA ? "USAGE" : "CONNECT");
    if (object != null && workload.servesStrangers(grant.grantee())) {
      if (opens) {
        return Optional.of("it would let an untrusted role in");
      } else if (object.routine() != null && object.routine().securityDefiner()) {
        return Optional.of(
            "it would let an untrusted role run "
                + id
                + " with the rights of "
                + SqlText.name(object.owner()));
      } else if (object.relation() != null
          && !object.relation().rowSecurity()
          && !object.relation().securityInvoker()) {
        return Optional.of("it would open every row of " + id + " to an untrusted role");
      }
    }
    return agenda.dormant().entrySet().stream()
        .filter(
            each ->
                opens
                    && (workload.inherits(grant.grantee(), each.getKey())
                        || workload.inherits(each.getKey(), grant.grantee())))
        .flatMap(each -> each.getValue().stream())
        .filter(danger -> id.kind() == ObjectKind.DATABASE || id.name().equals(danger.schema()))
        .min(Comparator.naturalOrder())
        .map(danger -> "it would also open a dangerous grant on " + danger.describe());
  }
}
