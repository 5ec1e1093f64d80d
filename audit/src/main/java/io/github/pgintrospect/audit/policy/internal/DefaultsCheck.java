package io.github.pgintrospect.audit.policy.internal;

import static io.github.pgintrospect.audit.policy.Violation.Kind.EXCESS;
import static io.github.pgintrospect.audit.policy.Violation.Kind.MISSING;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.DefaultPrivileges;
import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Change;
import io.github.pgintrospect.access.internal.change.SetDefault;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.policy.Violation;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** Compares default privileges with a policy. What a role gets on its own objects is its affair. */
record DefaultsCheck(AccessModel model, Expectations policy, Set<String> checked) {
  List<Difference> differences(AccessFilter filter) {
    if (model.snapshot().lacks(Gap.Kind.DEFAULT_PRIVILEGES)) {
      throw new IllegalArgumentException(
          "the policy file has default_privileges, but "
              + SqlText.name(model.snapshot().takenBy())
              + " could not read pg_default_acl");
    }
    Map<FutureObjects, List<AclEntry>> actual = FutureObjects.in(model.snapshot());
    Set<FutureObjects> targets = new TreeSet<>(FutureObjects.ORDER);
    targets.addAll(actual.keySet());
    targets.addAll(policy.defaults().keySet());
    List<Difference> found = new ArrayList<>();
    for (FutureObjects target : targets) {
      String schema = target.schema();
      if (schema != null
          && (!policy.objects().covers(schema, filter)
              || policy.isIgnored(ObjectId.of(ObjectKind.SCHEMA, schema)))) {
        continue;
      }
      Map<String, Wanted> lines = policy.defaults().getOrDefault(target, Map.of());
      List<AclEntry> acl = actual.get(target);
      Set<String> roles = new TreeSet<>(lines.keySet());
      if (acl != null) {
        acl.forEach(entry -> roles.add(entry.grantee()));
      }
      for (String role : roles) {
        if (checked.contains(role) && !role.equals(target.creator())) {
          Wanted held =
              acl == null
                  ? target.builtIn(role)
                  : Wanted.granted(acl, role, policy.objects().privileges(target.kind()));
          compare(found, target, role, held, lines.getOrDefault(role, target.builtIn(role)));
        }
      }
    }
    return found;
  }

  private void compare(
      List<Difference> found, FutureObjects target, String role, Wanted held, Wanted wanted) {

    DefaultPrivileges entry = target.entry();
    String on = " on " + entry.describe();
    Set<Privilege> excess = where(target, p -> held.gives(p, false) && !wanted.gives(p, false));
    if (!excess.isEmpty()) {
      found.add(
          difference(
              EXCESS,
              role,
              Wanted.list(excess) + on,
              new SetDefault(SetDefault.Action.REVOKE, role, Wanted.names(excess), entry)));
    }
    Set<Privilege> options =
        where(target, p -> held.gives(p, true) && !wanted.gives(p, true) && !excess.contains(p));
    if (!options.isEmpty()) {
      String access = "grant option for " + Wanted.list(options) + on;
      found.add(
          difference(
              EXCESS,
              role,
              access,
              new SetDefault(SetDefault.Action.REVOKE_OPTION, role, Wanted.names(options), entry)));
    }
    for (boolean option : List.of(false, true)) {
      Set<Privilege> missing =
          where(
              target,
              p ->
                  wanted.gives(p, false)
                      && wanted.gives(p, true) == option
                      && !held.gives(p, option)
                      && !target.builtIn(role).gives(p, false));
      if (!missing.isEmpty()) {
        String suffix = option ? Wanted.WITH_GRANT_OPTION : "";
        found.add(
            difference(
                MISSING,
                role,
                Wanted.list(missing) + suffix + on,
                new SetDefault(
                    option ? SetDefault.Action.GRANT_WITH_OPTION : SetDefault.Action.GRANT,
                    role,
                    Wanted.names(missing),
                    entry)));
      }
    }
  }

  private Set<Privilege> where(FutureObjects target, Predicate<Privilege> test) {
    return policy.objects().privileges(target.kind()).stream()
        .filter(test)
        .collect(Collectors.toCollection(LinkedHashSet::new));
  }

  private static Difference difference(
      Violation.Kind kind, String role, String access, Change change) {
    return new Difference(kind, role, access, null, "", Remedy.of(change));
  }
}
