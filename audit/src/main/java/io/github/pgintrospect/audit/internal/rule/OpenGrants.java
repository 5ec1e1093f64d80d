package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.internal.change.Revoke;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.privilege.Privilege;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/** The entries of an object's ACL that give some privileges to roles that should not have them. */
public record OpenGrants(
    Inspection in, SecuredObject object, List<AclEntry> entries, List<Privilege> privileges) {
  public static OpenGrants toPublic(
      Inspection in, SecuredObject object, List<? extends Privilege> privileges) {
    return to(Snapshot.PUBLIC::equals, in, object, privileges);
  }

  /** Those to PUBLIC, to an untrusted role and to its groups, but not the owner's own. */
  public static OpenGrants toStrangers(Inspection in, SecuredObject object, Privilege privilege) {
    return to(
        grantee ->
            in.servesStrangers(grantee)
                && !grantee.equals(object.owner())
                && (grantee.equals(Snapshot.PUBLIC) || in.logins.reports(grantee)),
        in,
        object,
        List.of(privilege));
  }

  public static OpenGrants to(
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

  public boolean isEmpty() {
    return entries.isEmpty();
  }

  public List<String> grantees() {
    return entries.stream().map(AclEntry::grantee).distinct().toList();
  }

  /** The subject of a sentence about what the grantees can do. */
  public String who() {
    return grantees().contains(Snapshot.PUBLIC) ? "Every role" : "An untrusted role";
  }

  private List<Privilege> given(AclEntry entry) {
    return privileges.stream().filter(each -> Inspection.gives(entry, each)).toList();
  }

  public List<String> path() {
    return entries.stream()
        .map(
            entry ->
                Words.grant(
                    entry, given(entry).stream().map(Privilege::sqlName).toList(), object.id()))
        .toList();
  }

  /** A revoke for each grantee. */
  public Remedy revoke() {
    return revoke(in.logins::reports);
  }

  public Remedy revoke(Predicate<String> which) {
    List<Revoke> revokes = new ArrayList<>();
    for (String grantee : grantees().stream().filter(which).toList()) {
      List<String> held =
          entries.stream()
              .filter(entry -> entry.grantee().equals(grantee))
              .flatMap(entry -> given(entry).stream())
              .map(Privilege::sqlName)
              .distinct()
              .toList();
      revokes.add(new Revoke(grantee, held, object.id()));
    }
    return Remedy.each(revokes);
  }

  public void report(Severity severity, String reason) {
    if (!isEmpty()) {
      report(severity, reason, revoke());
    }
  }

  public void report(Severity severity, String reason, Remedy remedy) {
    grantees().forEach(grantee -> in.noteDormant(grantee, object.id()));
    in.problems.add(object, new Problem(severity, grantees(), reason, path(), remedy));
  }
}
