package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.privilege.DatabasePrivilege;
import io.github.pgintrospect.privilege.RoutinePrivilege;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

final class DefinerSearchPath extends Rule {
  DefinerSearchPath() {
    super(
        "definer-search-path",
        Severity.HIGH,
        "A SECURITY DEFINER routine has an unsafe search path");
  }

  @Override
  void check(Inspection in) {
    in.eachDefiner(
        (routine, details) -> {
          Set<String> callers =
              in.logins.outsiders(RoutinePrivilege.EXECUTE, routine.id(), routine.owner());
          if (details.searchPath() == null) {
            unset(in, routine, callers);
          } else {
            set(in, routine, callers, new SearchPath(in, routine.owner(), details.searchPath()));
          }
        });
  }

  private static void unset(Inspection in, SecuredObject routine, Set<String> callers) {
    List<String> likely = List.of("pg_catalog", String.valueOf(routine.id().schema()));
    in.problems.add(
        routine,
        new Problem(
            callers.isEmpty() ? Severity.LOW : Severity.HIGH,
            callers,
            "It runs with its owner's rights but with its caller's search path, so a caller"
                + " chooses which tables, functions and operators its names mean.",
            List.of(runs(routine) + " and sets no search_path"),
            remedy(routine, new SearchPath(in, routine.owner(), likely))));
  }

  private static void set(
      Inspection in, SecuredObject routine, Set<String> callers, SearchPath path) {
    String setting = runs(routine) + " with search_path = " + SearchPath.sql(path.elements());
    for (SearchPath.Opening opening : path.openings()) {
      in.problems.add(
          routine,
          new Problem(
              opening.byGrant() ? Severity.HIGH : Severity.MEDIUM,
              opening.writers(),
              "It runs with its owner's rights, and other roles can plant objects in its search"
                  + " path.",
              List.of(setting, opening.cause()),
              remedy(routine, path)));
    }
    int temporary = path.elements().indexOf(SearchPath.TEMPORARY);
    if ((temporary < 0 || temporary < path.elements().size() - 1)
        && !callers.isEmpty()
        && !in.logins
            .outsiders(DatabasePrivilege.TEMPORARY, in.database, routine.owner())
            .isEmpty()) {
      // With only pg_catalog to find, the body must qualify every table of its own.
      boolean qualified = Set.of("pg_catalog", SearchPath.TEMPORARY).containsAll(path.elements());
      in.problems.add(
          routine,
          new Problem(
              qualified ? Severity.LOW : Severity.MEDIUM,
              callers,
              "Its search path does not end in pg_temp, so a caller's temporary table or type"
                  + " takes the place of one that the routine names without a schema.",
              List.of(setting),
              remedy(routine, path)));
    }
  }

  private static String runs(SecuredObject routine) {
    return routine.id() + " runs as " + SqlText.name(routine.owner());
  }

  private static List<String> remedy(SecuredObject routine, SearchPath path) {
    List<String> safe = new ArrayList<>(path.safeElements());
    safe.add(SearchPath.TEMPORARY);
    return List.of(
        "-- First qualify every name in the body that the new path does not find",
        "ALTER ROUTINE " + routine.id() + " SET search_path = " + SearchPath.sql(safe));
  }
}
