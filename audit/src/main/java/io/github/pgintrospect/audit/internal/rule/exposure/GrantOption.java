package io.github.pgintrospect.audit.internal.rule.exposure;

import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.internal.change.Revoke;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.List;

/** The remedy leaves what was passed on, by having the owner grant it anew. */
public final class GrantOption extends Rule {
  public GrantOption() {
    super("grant-option", Severity.MEDIUM, "A role other than the owner can pass a privilege on");
  }

  @Override
  protected void check(Inspection in) {
    for (SecuredObject object : in.objects(ObjectKind.values())) {
      // An array or multirange type shows the grants of another type.
      if (object.id().kind() == ObjectKind.TYPE && object.parent() != null) {
        continue;
      }
      for (AclEntry entry : object.acl()) {
        if (!entry.grantable().isEmpty()
            && !in.logins.isSuperuser(entry.grantee())
            && !in.inherits(entry.grantee(), object.owner())) {
          in.problems.add(
              object,
              new Problem(
                  Severity.MEDIUM,
                  List.of(entry.grantee()),
                  "A role that does not own it can give access to anyone, and a plain REVOKE by"
                      + " the owner does not remove the grants that it makes.",
                  List.of(
                      Words.grant(entry, entry.grantable(), object.id()) + " with grant option"),
                  Remedy.of(Revoke.option(entry.grantee(), entry.grantable(), object.id()))));
        }
      }
    }
  }
}
