package io.github.pgintrospect.audit.needs.internal;

import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Observation.Cause;
import io.github.pgintrospect.access.Observation.Check;
import io.github.pgintrospect.access.Observation.Start;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The lines of one recording.
 *
 * @param everyCaller whether it has a line for each class that had a need. Version 1 has only the
 *     first
 */
public record Recording(
    String file, boolean everyCaller, List<Map.Entry<Observation, Cause>> lines) {

  /** Puts recordings together, without what the code in some packages ran. */
  public static Map<Observation, Cause> observations(List<Recording> all, Packages excluded) {
    Map<Observation, Cause> found = new LinkedHashMap<>();
    for (Recording recording : all) {
      for (Map.Entry<Observation, Cause> line : recording.lines) {
        if (isOfTheSession(line.getKey()) || !excluded.contain(line.getValue().source())) {
          found.putIfAbsent(line.getKey(), line.getValue());
        } else if (!recording.everyCaller) {
          found.putIfAbsent(
              new Observation.Unanalysed(
                  "",
                  "A recording of version 1 names only the first code that had a need, so what is"
                      + " left out may be needed by other code too. Record again."),
              new Cause(recording.file, ""));
        }
      }
    }
    if (all.stream().noneMatch(Recording::isOfASchemaThatWasThere)) {
      firstStart(found).ifPresent(start -> found.put(start.getKey(), start.getValue()));
    }
    return found;
  }

  /** Returns the first start that made the tables, unless a later one was seen too. */
  public static Optional<Map.Entry<Start, Cause>> firstStart(Map<Observation, Cause> found) {
    return found.keySet().stream().anyMatch(Start.class::isInstance)
        ? Optional.empty()
        : found.entrySet().stream()
            .filter(line -> makesTable(line.getKey()))
            .findFirst()
            .map(line -> Map.entry(new Start(line.getKey().role(), true), line.getValue()));
  }

  /** Whoever opens a connection opens it for all the code that borrows it later. */
  public static boolean isOfTheSession(Observation observation) {
    return observation instanceof Observation.Login
        || observation instanceof Start
        || (observation instanceof Check check
            && check.object().kind() == ObjectKind.DATABASE
            && check.anyOf().contains("CONNECT"));
  }

  /** Whether all the servers can let a role become another without inheriting from it. */
  public static boolean setsWithoutInheriting(Collection<Observation> work) {
    return work.stream()
        .allMatch(
            each ->
                !(each instanceof Observation.Login login)
                    || Feature.MEMBERSHIP_OPTIONS.isIn(login.serverMajor()));
  }

  public boolean hasCodeIn(Packages packages) {
    return lines.stream().anyMatch(line -> packages.contain(line.getValue().source()));
  }

  private boolean isOfASchemaThatWasThere() {
    Collection<Observation> seen = lines.stream().map(Map.Entry::getKey).toList();
    return seen.stream().noneMatch(Recording::makesTable)
        && seen.stream().anyMatch(each -> each instanceof Check && !isOfTheSession(each));
  }

  public static boolean makesTable(Observation observation) {
    return observation instanceof Observation.OwnerWork work
        && work.command().matches("(?s)CREATE (UNLOGGED )?TABLE .*");
  }
}
