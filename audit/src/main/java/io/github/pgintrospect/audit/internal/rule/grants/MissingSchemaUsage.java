package io.github.pgintrospect.audit.internal.rule.grants;

import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Grant;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Problems;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.SchemaPrivilege;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * The remedy is commented out for an untrusted role, and where the role would then reach a grant
 * that another rule counts as a danger.
 */
public final class MissingSchemaUsage extends Rule {
  public MissingSchemaUsage() {
    super("missing-schema-usage", Severity.LOW, "A grant is useless without USAGE on the schema");
  }

  @Override
  protected void check(Inspection in) {
    Map<String, Map<String, SecuredObject>> examples = new TreeMap<>();
    for (SecuredObject object :
        in.objects(ObjectKind.TABLE, ObjectKind.COLUMN, ObjectKind.SEQUENCE, ObjectKind.ROUTINE)) {
      // A column's default finds its sequence without looking the name up.
      if ((object.sequence() != null && !object.sequence().columns().isEmpty())
          || Problems.isAsShipped(object)) {
        continue;
      }
      Map<String, SecuredObject> byGrantee =
          examples.computeIfAbsent(String.valueOf(object.id().schema()), key -> new HashMap<>());
      for (AclEntry entry : object.acl()) {
        if (!entry.grantee().equals(Snapshot.PUBLIC)
            && (!entry.grantee().equals(object.owner())
                || !in.logins.heirsOf(object.owner()).isEmpty())) {
          byGrantee.putIfAbsent(entry.grantee(), object);
        }
      }
    }
    examples.forEach(
        (name, byGrantee) ->
            in.model
                .findObject(ObjectId.of(ObjectKind.SCHEMA, name))
                .ifPresent(
                    schema ->
                        new TreeMap<>(byGrantee)
                            .forEach((grantee, example) -> check(in, schema, grantee, example))));
  }

  private static void check(
      Inspection in, SecuredObject schema, String grantee, SecuredObject example) {
    if (in.model.findRole(grantee).isEmpty() || in.logins.isSuperuser(grantee)) {
      return;
    }
    List<String> stuck =
        in.logins.beneficiaries(grantee).stream()
            .filter(role -> !in.model.has(role, SchemaPrivilege.USAGE, schema.id()))
            .toList();
    if (!stuck.isEmpty()) {
      in.problems.add(
          schema,
          new Problem(
              Severity.LOW,
              stuck,
              "Roles have privileges on objects in this schema but cannot look their names up, so"
                  + " their statements fail.",
              List.of(
                  "%s has privileges here, as on %s, but USAGE is missing for %s"
                      .formatted(SqlText.name(grantee), example.id(), Words.roles(stuck))),
              Remedy.advice("If the access is not wanted, revoke the grants on the objects instead")
                  .and(Remedy.of(new Grant(grantee, SchemaPrivilege.USAGE, schema.id())))));
    }
  }
}
