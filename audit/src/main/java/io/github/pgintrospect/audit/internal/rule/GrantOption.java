package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;

final class GrantOption extends Rule {
  GrantOption() {
    super("grant-option", Severity.MEDIUM, "A role other than the owner can pass a privilege on");
  }

  @Override
  boolean gives() {
    return true;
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

  /**
   * CASCADE removes what was passed on, so the owner first grants that anew. Where another remedy
   * revokes such a grant, that one goes first instead.
   */
  private static List<String> remedy(Inspection in, SecuredObject object, AclEntry option) {
    List<Revocation.Done> others = in.revoked(object.id());
    Set<List<String>> first = new LinkedHashSet<>();
    List<String> sql = new ArrayList<>();
    Set<String> seen = new HashSet<>(Set.of(object.owner()));
    Queue<String> grantors = new ArrayDeque<>(List.of(option.grantee()));
    while (!grantors.isEmpty()) {
      String grantor = grantors.remove();
      if (!seen.add(grantor)) {
        continue;
      }
      for (SecuredObject part : in.withColumns(object)) {
        for (AclEntry passed : part.acl()) {
          if (!passed.grantor().equals(grantor)) {
            continue;
          }
          List<String> again = new ArrayList<>(passed.privileges());
          for (Revocation.Done other : others) {
            if (again.removeIf(privilege -> other.takes(passed.grantee(), privilege, part.id()))) {
              first.add(other.sql());
            }
          }
          if (!again.isEmpty()) {
            sql.add(in.sql.grant(passed.grantee(), again, part.id()));
          }
          grantors.add(passed.grantee());
        }
      }
    }
    boolean simple = first.isEmpty() && sql.isEmpty() && option.grantor().equals(object.owner());
    if (!first.isEmpty()) {
      sql.addAll(0, first.stream().flatMap(List::stream).toList());
      sql.add(
          0, "-- This starts with the remedy of another finding, about a grant that was passed on");
    }
    sql.addAll(in.sql.revokeGrantOption(option.grantee(), option.grantable(), object.id()));
    // A grantor that has lost all its privileges can no longer revoke.
    boolean grantorLoses =
        object.acl().stream()
            .anyMatch(
                entry ->
                    !entry.grantable().isEmpty()
                        && others.stream()
                            .anyMatch(
                                other ->
                                    other.taken().containsKey(entry.grantee())
                                        && entry.privileges().stream()
                                            .allMatch(
                                                privilege ->
                                                    other.takes(
                                                        entry.grantee(), privilege, object.id()))));
    return grantorLoses && !simple
        ? Remedy.held(
            "another remedy revokes from one of the grantors; run that, and audit again", sql)
        : sql;
  }
}
