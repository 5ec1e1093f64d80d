package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;

final class GrantOption extends Rule {
  GrantOption() {
    super("grant-option", Severity.MEDIUM, "A role other than the owner can pass a privilege on");
  }

  @Override
  void check(Inspection in) {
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
                  remedy(in, object, entry)));
        }
      }
    }
  }

  /** CASCADE removes what was passed on, so the owner first grants that anew, except to PUBLIC. */
  private static List<String> remedy(Inspection in, SecuredObject object, AclEntry option) {
    List<String> sql = new ArrayList<>();
    Set<String> seen = new HashSet<>(Set.of(object.owner()));
    Queue<String> grantors = new ArrayDeque<>(List.of(option.grantee()));
    while (!grantors.isEmpty()) {
      String grantor = grantors.remove();
      if (!seen.add(grantor)) {
        continue;
      }
      for (AclEntry passed : object.acl()) {
        if (passed.grantor().equals(grantor) && !passed.grantee().equals(Snapshot.PUBLIC)) {
          sql.add(in.sql.grant(passed.grantee(), passed.privileges(), object.id()));
          grantors.add(passed.grantee());
        }
      }
    }
    sql.addAll(in.sql.revokeGrantOption(option.grantee(), option.grantable(), object.id()));
    return sql;
  }
}
