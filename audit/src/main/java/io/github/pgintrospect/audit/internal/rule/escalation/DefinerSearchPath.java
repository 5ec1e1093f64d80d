package io.github.pgintrospect.audit.internal.rule.escalation;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.SetRoutinePath;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.privilege.DatabasePrivilege;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The remedy leaves out of the path a missing or empty schema that others can fill. It is commented
 * out if it must leave out one that has objects.
 */
public final class DefinerSearchPath extends Rule {
  public DefinerSearchPath() {
    super(
        "definer-search-path",
        Severity.HIGH,
        "A SECURITY DEFINER routine has an unsafe search path");
  }

  @Override
  protected void check(Inspection in) {
    in.eachDefiner(
        (routine, details) -> {
          Set<String> callers = in.runners.all(routine);
          if (details.searchPath() == null) {
            unset(in, routine, callers);
          } else {
            set(in, routine, callers, new SearchPath(in, routine.owner(), details.searchPath()));
          }
        });
  }

  private static void unset(Inspection in, SecuredObject routine, Set<String> callers) {
    in.problems.add(
        routine,
        new Problem(
            callers.isEmpty() ? Severity.LOW : Severity.HIGH,
            callers,
            "It runs with its owner's rights but with its caller's search path, so a caller"
                + " chooses which tables, functions and operators its names mean.",
            List.of(runs(routine) + " and sets no search_path"),
            pin(in, routine, callers)));
  }

  /** Today its names are found in its callers' paths, so the new path has all of their schemas. */
  private static Remedy pin(Inspection in, SecuredObject routine, Set<String> callers) {
    Set<List<String>> paths = new LinkedHashSet<>();
    SearchPath.ofLogins(in)
        .forEach(
            (path, logins) -> {
              if (callers.contains(Snapshot.PUBLIC)
                  || !Collections.disjoint(logins, callers)
                  || !Collections.disjoint(logins, in.logins.using(routine.owner()))
                  || logins.contains(routine.owner())
                  || path.equals(in.model.snapshot().searchPath())) {
                paths.add(path);
              }
            });
    // A connection may also set a path of its own, most likely to the routine's schema.
    String home = String.valueOf(routine.id().schema());
    if (paths.stream().noneMatch(path -> path.contains(home))) {
      paths.add(List.of(home));
    }
    // A routine that calls it hands on its own path, which then has this routine's schema.
    SearchPath.ofRoutines(in).stream()
        .filter(path -> path.contains(home))
        .map(
            path ->
                path.stream()
                    .filter(
                        schema ->
                            new SearchPath(in, routine.owner(), List.of(schema))
                                .openings()
                                .isEmpty())
                    .toList())
        .filter(path -> paths.stream().noneMatch(known -> known.containsAll(path)))
        .toList()
        .forEach(paths::add);
    List<String> schemas =
        paths.stream()
            .flatMap(List::stream)
            .map(element -> element.equals("$user") ? routine.owner() : element)
            .filter(
                schema -> in.model.findObject(ObjectId.of(ObjectKind.SCHEMA, schema)).isPresent())
            .distinct()
            .toList();
    Remedy sql = remedy(routine, new SearchPath(in, routine.owner(), schemas));
    return in.contents()
        .clash(paths.size() > 1 ? schemas : List.of())
        .map(
            name ->
                sql.wouldStop(
                    "callers with different paths from each finding their own "
                        + SqlText.name(name)))
        .orElse(sql);
  }

  private static void set(
      Inspection in, SecuredObject routine, Set<String> callers, SearchPath path) {
    String setting = runs(routine) + " with search_path = " + SetRoutinePath.value(path.elements());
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

  private static Remedy remedy(SecuredObject routine, SearchPath path) {
    SearchPath.Repair repair = path.repairForRoutine();
    List<String> current = Objects.requireNonNull(routine.routine()).searchPath();
    return repair
        .closing()
        .and(
            withTemporaryLast(repair.kept()).equals(current)
                ? Remedy.NONE
                : alter(routine, repair.kept()))
        .and(repair.rest(alter(routine, repair.safe())));
  }

  private static Remedy alter(SecuredObject routine, List<String> schemas) {
    return Remedy.of(new SetRoutinePath(routine.id(), withTemporaryLast(schemas)));
  }

  private static List<String> withTemporaryLast(List<String> schemas) {
    return Stream.concat(
            schemas.stream()
                .filter(schema -> !schema.isEmpty() && !schema.equals(SearchPath.TEMPORARY)),
            Stream.of(SearchPath.TEMPORARY))
        .toList();
  }
}
