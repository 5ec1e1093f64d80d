package io.github.pgintrospect.audit.internal.plan;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Revoke;
import io.github.pgintrospect.access.internal.change.RevokeRole;
import io.github.pgintrospect.audit.internal.usage.Logins;
import io.github.pgintrospect.audit.internal.usage.Workload;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;

/** What the catalog suggests is needed, though no statement is known to need it. */
record Presumed(Workload workload, Declared declared) {
  /** What a routine's body is likely to need. */
  private static final Set<String> EVERYDAY =
      Set.of("SELECT", "INSERT", "UPDATE", "DELETE", "EXECUTE");

  private static final Map<ObjectKind, Set<String>> ALONG_WITH_ALL =
      Map.of(
          ObjectKind.TABLE,
          Set.of("TRUNCATE", "TRIGGER", "REFERENCES", "MAINTAIN"),
          ObjectKind.SEQUENCE,
          Set.of("UPDATE"));

  private static final Set<ObjectKind> SHOWN_BY_NEEDS =
      Set.of(
          ObjectKind.TABLE,
          ObjectKind.SEQUENCE,
          ObjectKind.ROUTINE,
          ObjectKind.SCHEMA,
          ObjectKind.DATABASE);

  private Logins logins() {
    return workload.logins();
  }

  private AccessModel model() {
    return workload.model();
  }

  /**
   * The privileges of a revoke that somebody has granted by name, and so meant, unless the user has
   * said what the grantee needs. That leaves out what only came along with ALL.
   */
  List<String> meant(Revoke revoke) {
    String grantee = revoke.grantee();
    SecuredObject object = model().findObject(revoke.target()).orElse(null);
    if (object == null
        || revoke.optionOnly()
        || grantee.equals(Snapshot.PUBLIC)
        || (declared.covers(grantee, logins())
            && declared.ownersWork(grantee).filter(OwnersWork::grants).isEmpty()
            && SHOWN_BY_NEEDS.contains(revoke.object().kind()))) {
      return List.of();
    }
    ObjectKind kind = object.id().kind();
    // Another step may have taken TRIGGER, and MAINTAIN is newer than many a GRANT ALL.
    List<String> every =
        model().privileges(kind).stream()
            .filter(each -> !Set.of("TRUNCATE", "TRIGGER", "MAINTAIN").contains(each))
            .toList();
    boolean all =
        object.acl().stream()
            .anyMatch(
                entry -> entry.grantee().equals(grantee) && entry.privileges().containsAll(every));
    Set<String> unchosen = all ? ALONG_WITH_ALL.getOrDefault(kind, Set.of()) : Set.of();
    return revoke.privileges().stream().filter(each -> !unchosen.contains(each)).toList();
  }

  /** Others may call a grantee's definer, so its own needs do not say what that takes. */
  List<Need> ofUnreadDefiners(Revoke revoke) {
    return workload.bodies().unreadDefinerOf(revoke.grantee()).stream()
        .flatMap(
            routine ->
                revoke.privileges().stream()
                    .map(
                        privilege ->
                            new Need(
                                revoke.grantee(),
                                privilege,
                                revoke.target(),
                                routine + ", if its body needs this",
                                "",
                                false)))
        .toList();
  }

  /** The needs that a revoke may not meet any more. */
  List<Need> of(Revoke revoke) {
    List<Need> needs = new ArrayList<>(ofUnreadDefiners(revoke));
    SecuredObject whole = model().findObject(revoke.object()).orElse(null);
    if (whole == null || revoke.optionOnly()) {
      return needs;
    }
    String grantee = revoke.grantee();
    ObjectId id = revoke.target();
    for (String privilege : revoke.privileges()) {
      BiConsumer<String, String> keep =
          (role, because) -> {
            if (!declared.knowsAllOf(role)) {
              needs.add(Need.ifPossible(role, privilege, id, because));
            }
          };

      boolean everyday =
          whole.sequence() == null
              ? EVERYDAY.contains(privilege) && id.schema() != null
              : privilege.equals("USAGE");
      if (privilege.equals("SELECT") && whole.relation() != null) {
        workload.withColumns(whole).stream()
            .flatMap(part -> part.acl().stream())
            .filter(
                entry ->
                    entry.privileges().contains("UPDATE") || entry.privileges().contains("DELETE"))
            .forEach(
                entry ->
                    keep.accept(entry.grantee(), "which the WHERE clauses of its writes need"));
      }
      if (logins().isStranger(grantee) && !grantee.equals(Snapshot.PUBLIC)) {
        logins()
            .workingMembersOf(grantee)
            .forEach(
                member -> keep.accept(member, "which it inherits from " + SqlText.name(grantee)));
      }
      if (everyday && whole.relation() != null) {
        for (String role : logins().untrusted()) {
          if (workload.inherits(role, grantee) && !declared.knowsAllOf(role)) {
            workload
                .bodies()
                .guardedCodeOf(role, privilege)
                .ifPresent(work -> needs.add(new Need(role, privilege, id, work, "", false)));
          }
        }
      }
      if (everyday && !whole.system()) {
        workload
            .bodies()
            .runningUnreadCode()
            .forEach(
                (role, routine) -> {
                  boolean known =
                      declared.knowsAllOf(role)
                          && workload.bodies().unreadDefinerOf(role).isEmpty();
                  if (!known && workload.reaches(role, id)) {
                    needs.add(
                        Need.ifPossible(
                            role,
                            privilege,
                            id,
                            "in case the body of " + routine + " needs it. Leave that out if not"));
                  }
                });
      }
    }
    return needs;
  }

  /** The everyday access that comes with a membership, beside the power for which it is revoked. */
  List<Need> of(RevokeRole cut, AccessModel after) {
    String member = cut.member();
    List<Need> needs = new ArrayList<>();
    if (logins().isStranger(member)
        || model().findRole(member).isEmpty()
        || !model().inheritedRoles(member).containsKey(cut.role())) {
      return needs;
    }
    boolean known = declared.covers(member, logins());
    for (String holder : known ? Set.<String>of() : workload.held(cut.role())) {
      for (SecuredObject object : workload.contents().grantedTo(holder)) {
        String work = "the use of " + object.id().describe() + " by " + SqlText.name(member);
        List<Need> own =
            object.acl().stream()
                .filter(entry -> entry.grantee().equals(holder))
                .flatMap(entry -> entry.privileges().stream())
                .map(
                    privilege ->
                        new Need(
                            member,
                            privilege,
                            object.id(),
                            work,
                            "which it also has through " + SqlText.name(cut.role()),
                            false))
                .toList();
        // An owner's rights are the danger where the member has some access of its own.
        if (!holder.equals(object.owner())
            || ((object.relation() != null || object.routine() != null)
                && own.stream().noneMatch(need -> need.isHeldIn(after)))) {
          needs.addAll(own);
        }
      }
    }
    return needs;
  }
}
