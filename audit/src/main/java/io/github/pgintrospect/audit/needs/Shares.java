package io.github.pgintrospect.audit.needs;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Observation.Capacity;
import io.github.pgintrospect.access.Observation.Cause;
import io.github.pgintrospect.access.Observation.Check;
import io.github.pgintrospect.access.Observation.RoleSwitch;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Says which of the observations fall to the roles that get the grants, and which to others. */
record Shares(Needs needs) {
  /**
   * A role that the application never was can only be meant as the owner of views and routines. A
   * migration tool that shares the application's login will start as its role too.
   */
  Map<Check, Cause> of(String name) {
    String observed = needs.observedAs(name);
    Map<Check, Cause> checks = needs.all(Check.class);
    checks.keySet().removeIf(check -> !check.role().equals(observed));
    boolean application = checks.keySet().stream().anyMatch(Needs::isApplications);
    checks
        .keySet()
        .removeIf(
            check ->
                check.capacity() != Capacity.STARTUP
                    && (application
                        ? !Needs.isApplications(check)
                        : check.capacity() != Capacity.OWNER));
    checks
        .keySet()
        .removeIf(
            check ->
                check.boundAs() != null
                    && (observed.equals(name)
                        || !List.of(Snapshot.PUBLIC, name).contains(check.boundAs())));
    // Recordings of several databases are taken for those of one.
    Map<Check, Cause> merged = new LinkedHashMap<>();
    ObjectId database =
        checks.keySet().stream()
            .map(Check::object)
            .filter(id -> id.kind() == ObjectKind.DATABASE)
            .findFirst()
            .orElse(null);
    checks.forEach(
        (check, cause) ->
            merged.putIfAbsent(
                database != null && check.object().kind() == ObjectKind.DATABASE
                    ? Needs.with(check, check.anyOf(), database)
                    : check,
                cause));
    return merged;
  }

  Map<Capacity, List<NeededGrant>> ofOthers(boolean onColumns) {
    Set<Check> granted =
        needs.roles().stream()
            .flatMap(name -> of(name).keySet().stream())
            .collect(Collectors.toSet());
    Map<Capacity, Map<String, Map<Check, Cause>>> sorted = new EnumMap<>(Capacity.class);
    needs
        .all(Check.class)
        .forEach(
            (check, cause) -> {
              if (!granted.contains(check)
                  && check.boundAs() == null
                  && !check.heldByPublic()
                  && check.object().kind() != ObjectKind.DATABASE) {
                sorted
                    .computeIfAbsent(check.capacity(), key -> new TreeMap<>())
                    .computeIfAbsent(check.role(), key -> new LinkedHashMap<>())
                    .put(check, cause);
              }
            });
    Map<Capacity, List<NeededGrant>> others = new EnumMap<>(Capacity.class);
    sorted.forEach(
        (capacity, roles) ->
            others.put(
                capacity,
                roles.entrySet().stream()
                    .flatMap(
                        each -> LeastGrants.of(each.getKey(), each.getValue(), onColumns).stream())
                    .toList()));
    return others;
  }

  /** Returns what a script must keep going, under the names of the roles that get the grants. */
  List<Observation> toKeep() {
    Map<String, String> names = new HashMap<>();
    needs.roles().forEach(name -> names.put(needs.observedAs(name), name));
    List<Observation> kept = new ArrayList<>();
    for (Observation each : needs.observations().keySet()) {
      String name = names.get(each.role());
      if (each instanceof Check check) {
        boolean own = name != null && check.capacity() != Capacity.OWNER;
        kept.add(
            new Check(
                name != null && own ? name : check.role(),
                own ? check.capacity() : Capacity.OWNER,
                check.anyOf(),
                check.object(),
                check.anyColumn(),
                check.certain(),
                check.heldByPublic(),
                check.boundAs()));
      } else if (each instanceof Observation.Unanalysed gap) {
        needs.roles().forEach(whose -> kept.add(new Observation.Unanalysed(whose, gap.what())));
      } else if (each instanceof RoleSwitch way) {
        kept.add(new RoleSwitch(name == null ? way.role() : name, way.target()));
      } else if (each instanceof Observation.OwnerWork work) {
        kept.add(new Observation.OwnerWork(name == null ? work.role() : name, work.command()));
      } else if (each instanceof Observation.Login login && name != null) {
        kept.add(new Observation.Login(name, login.database(), login.serverMajor()));
      }
    }
    return kept;
  }
}
