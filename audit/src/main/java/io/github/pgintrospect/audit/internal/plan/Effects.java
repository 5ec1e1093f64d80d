package io.github.pgintrospect.audit.internal.plan;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.DefaultPrivileges;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.AlterPolicy;
import io.github.pgintrospect.access.internal.change.Change;
import io.github.pgintrospect.access.internal.change.Disown;
import io.github.pgintrospect.access.internal.change.DropPolicy;
import io.github.pgintrospect.access.internal.change.Grant;
import io.github.pgintrospect.access.internal.change.GrantRole;
import io.github.pgintrospect.access.internal.change.PortableGrant;
import io.github.pgintrospect.access.internal.change.Protect;
import io.github.pgintrospect.access.internal.change.Revoke;
import io.github.pgintrospect.access.internal.change.RevokeRole;
import io.github.pgintrospect.access.internal.change.SetAttribute;
import io.github.pgintrospect.access.internal.change.SetDefault;
import io.github.pgintrospect.access.internal.change.SetOwner;
import io.github.pgintrospect.audit.Plan.Effect;
import io.github.pgintrospect.audit.internal.usage.Work;
import io.github.pgintrospect.audit.internal.usage.Workload;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.stream.Stream;

/** Says who loses or gains by a step, going by the models before and after the whole script. */
final class Effects {
  private final Workload workload;
  private final AccessModel before;
  private final AccessModel after;
  private final Map<String, List<String>> heirs = new HashMap<>();

  Effects(Review review) {
    workload = review.agenda.workload();
    before = review.before;
    after = review.after;
  }

  List<Effect> losses(List<Change> changes, Candidate step) {
    List<Effect> found =
        differences(step.lost.keySet().stream().filter(step::takes), before, after);
    for (Change change : changes) {
      ObjectId id = change.object();
      if (change instanceof Revoke revoke && revoke.optionOnly()) {
        found.add(
            new Effect(
                List.of(revoke.grantee()),
                "the grant option for " + String.join(", ", revoke.privileges()),
                revoke.target()));
      } else if (change instanceof RevokeRole cut) {
        found.add(
            new Effect(List.of(cut.member()), "membership of " + SqlText.name(cut.role()), null));
      } else if (change instanceof SetAttribute set
          && !set.on()
          && !changes.contains(new SetAttribute(set.role(), set.attribute(), true))) {
        found.add(attribute(set));
      } else if (change instanceof SetDefault set && !set.action().gives()) {
        found.add(future(set));
      } else if (change instanceof SetOwner owner) {
        before
            .findObject(owner.object())
            .ifPresent(was -> found.add(new Effect(List.of(was.owner()), "ownership", id)));
      } else if (change instanceof Protect protect) {
        found.add(new Effect(newlyBound(protect), "the rows that no policy gives them", id));
      } else if (change instanceof AlterPolicy alter && alter.roles() == null) {
        found.add(policy(alter.object(), alter.name()));
      } else if (change instanceof DropPolicy drop) {
        found.add(policy(drop.object(), drop.name()));
      }
    }
    found.removeIf(effect -> effect.roles().isEmpty());
    return found;
  }

  List<Effect> gains(List<Change> changes) {
    Stream<Candidate.Entry> granted =
        changes.stream()
            .map(change -> change instanceof PortableGrant portable ? portable.grant() : change)
            .flatMap(change -> change instanceof Grant grant ? Stream.of(grant) : Stream.empty())
            .flatMap(
                grant ->
                    grant.targets().stream()
                        .flatMap(
                            id ->
                                grant.privileges().stream()
                                    .map(each -> new Candidate.Entry(grant.grantee(), each, id))));
    List<Effect> found = differences(granted, after, before);
    for (Change change : changes) {
      if (change instanceof Grant grant
          && grant.option()
          && changes.stream().noneMatch(each -> each instanceof Revoke)) {
        found.add(
            new Effect(
                List.of(grant.grantee()),
                "the grant option for " + String.join(", ", grant.privileges()),
                grant.object()));
      } else if (change instanceof GrantRole grant) {
        found.add(
            new Effect(
                List.of(grant.member()), "membership of " + SqlText.name(grant.role()), null));
      } else if (change instanceof SetAttribute set
          && set.on()
          && !changes.contains(new SetAttribute(set.role(), set.attribute(), false))) {
        found.add(attribute(set));
      } else if (change instanceof SetDefault set && set.action().gives()) {
        found.add(future(set));
      } else if (change instanceof SetOwner owner) {
        found.add(new Effect(List.of(owner.owner()), "ownership", owner.object()));
      } else if (change instanceof Disown leaving && leaving.heir() != null) {
        found.add(
            new Effect(
                List.of(leaving.heir()), "the objects of " + SqlText.name(leaving.role()), null));
      }
    }
    return found;
  }

  /** Who has in one model, and not in the other, what some ACL entries give. */
  private List<Effect> differences(
      Stream<Candidate.Entry> entries, AccessModel with, AccessModel without) {
    Map<Effect, StringJoiner> privileges = new LinkedHashMap<>();
    entries.forEach(
        entry -> {
          // With no database at hand, the grantee is taken to gain all that it is granted.
          boolean unknown = with.findObject(entry.object().withoutColumn()).isEmpty();
          List<String> roles =
              heirsOf(entry.grantee()).stream()
                  .filter(
                      role ->
                          unknown
                              || Need.isHeld(with, role, entry.privilege(), entry.object())
                              || with.findRole(role).isEmpty())
                  .filter(role -> !Need.isHeld(without, role, entry.privilege(), entry.object()))
                  .toList();
          if (!roles.isEmpty()) {
            privileges
                .computeIfAbsent(
                    new Effect(roles, "", entry.object()), key -> new StringJoiner(", "))
                .add(entry.privilege());
          }
        });
    List<Effect> found = new ArrayList<>();
    privileges.forEach(
        (key, names) -> found.add(new Effect(key.roles(), names.toString(), key.object())));
    return found;
  }

  private List<String> heirsOf(String grantee) {
    return heirs.computeIfAbsent(
        grantee,
        key ->
            Stream.concat(
                    Stream.of(grantee),
                    before.snapshot().roles().stream()
                        .map(RoleEntry::name)
                        .filter(
                            role ->
                                !grantee.equals(Snapshot.PUBLIC)
                                    && workload.inherits(role, grantee)))
                .distinct()
                .toList());
  }

  private List<String> newlyBound(Protect protect) {
    boolean view = protect.by().contains(Protect.By.SECURITY_INVOKER);
    return before.findObject(protect.object()).stream()
        .flatMap(
            relation ->
                workload.granted(relation).stream()
                    .filter(
                        work ->
                            view
                                ? !work.role().equals(relation.owner())
                                : !Workload.isBound(before, work) && Workload.isBound(after, work)))
        .map(Work::role)
        .distinct()
        .sorted()
        .toList();
  }

  private Effect policy(ObjectId table, String name) {
    List<String> roles =
        before.findObject(table).stream()
            .flatMap(object -> Workload.policies(object).stream())
            .filter(policy -> policy.name().equals(name))
            .flatMap(policy -> policy.roles().stream())
            .toList();
    return new Effect(
        roles, "the writes that only policy " + SqlText.name(name) + " admits", table);
  }

  private static Effect attribute(SetAttribute set) {
    return new Effect(List.of(set.role()), "the attribute " + set.attribute(), null);
  }

  private static Effect future(SetDefault set) {
    return new Effect(
        List.of(set.grantee()),
        (set.action() == SetDefault.Action.REVOKE_OPTION ? "the grant option for " : "")
            + String.join(", ", set.privileges())
            + " on "
            + new DefaultPrivileges(set.creator(), set.schema(), set.kind(), List.of()).describe(),
        null);
  }
}
