package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.privilege.Privilege;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/** The entries of an object's ACL that give some privileges to roles that should not have them. */
record OpenGrants(
    Inspection in, SecuredObject object, List<AclEntry> entries, List<Privilege> privileges) {
  static OpenGrants toPublic(
      Inspection in, SecuredObject object, List<? extends Privilege> privileges) {
    return to(Snapshot.PUBLIC::equals, in, object, privileges);
  }

  /** Those to PUBLIC, to an untrusted role and to its groups, but not the owner's own. */
  static OpenGrants toStrangers(Inspection in, SecuredObject object, Privilege privilege) {
    return to(
        grantee ->
            in.servesStrangers(grantee)
                && !grantee.equals(object.owner())
                && (grantee.equals(Snapshot.PUBLIC) || in.logins.reports(grantee)),
        in,
        object,
        List.of(privilege));
  }

  static OpenGrants to(
      Predicate<String> grantees,
      Inspection in,
      SecuredObject object,
      List<? extends Privilege> privileges) {
    List<AclEntry> entries = new ArrayList<>();
    for (AclEntry entry : object.acl()) {
      if (grantees.test(entry.grantee())
          && privileges.stream().anyMatch(each -> Inspection.gives(entry, each))) {
        entries.add(entry);
      }
    }
    return new OpenGrants(in, object, entries, List.copyOf(privileges));
  }

  boolean isEmpty() {
    return entries.isEmpty();
  }

  List<String> grantees() {
    return entries.stream().map(AclEntry::grantee).distinct().toList();
  }

  /** The subject of a sentence about what the grantees can do. */
  String who() {
    return grantees().contains(Snapshot.PUBLIC) ? "Every role" : "An untrusted role";
  }

  private List<Privilege> given(AclEntry entry) {
    return privileges.stream().filter(each -> Inspection.gives(entry, each)).toList();
  }

  List<String> path() {
    return entries.stream()
        .map(
            entry ->
                Words.grant(
                    entry, given(entry).stream().map(Privilege::sqlName).toList(), object.id()))
        .toList();
  }

  Revocation revocation(Predicate<String> grantees) {
    Revocation revocation = new Revocation(in, object);
    entries.stream()
        .filter(entry -> grantees.test(entry.grantee()))
        .forEach(entry -> revocation.from(entry.grantee(), given(entry)));
    return revocation;
  }

  /** The plain statements for some grantees, for a remedy that is held back. */
  List<String> revoke(Predicate<String> grantees) {
    return grantees().stream()
        .filter(grantees)
        .flatMap(grantee -> in.sql.revoke(grantee, Set.copyOf(privileges), object.id()).stream())
        .toList();
  }

  /** Holds back the revokes from groups in which trusted roles are too. */
  List<String> remedy(Revocation ofStrangers) {
    return Remedy.join(
        ofStrangers.sql(),
        Remedy.wouldStop(
            "the group's trusted members too", revoke(grantee -> !in.logins.isStranger(grantee))));
  }

  void report(Severity severity, String reason) {
    if (!isEmpty()) {
      report(severity, reason, remedy(revocation(in.logins::isStranger)));
    }
  }

  void report(Severity severity, String reason, List<String> remedy) {
    grantees().forEach(grantee -> in.noteDormant(grantee, object.id()));
    in.problems.add(object, new Problem(severity, grantees(), reason, path(), remedy));
  }
}
