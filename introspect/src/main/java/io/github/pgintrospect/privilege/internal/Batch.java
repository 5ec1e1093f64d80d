package io.github.pgintrospect.privilege.internal;

import static java.util.stream.Collectors.groupingBy;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.LoadingCache;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.privilege.CheckResult;
import io.github.pgintrospect.privilege.CheckResult.Outcome;
import io.github.pgintrospect.privilege.PrivilegeCheck;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Answers many checks with one query. One error would lose every answer, so the query uses only
 * lookups that give NULL for what is absent, and tests USAGE on a schema before it looks inside.
 * The errors that remain, such as a malformed name, are isolated by halving the batch.
 *
 * <p>The server checks the privileges on each catalog that a query names, whether it is read or
 * not. So the query has only the branches that its checks need. If one of those is closed too, the
 * checks that need it are asked one by one, of functions that raise an error for what is absent.
 */
record Batch(Catalog catalog, Subject subject) {
  // The sub-selects hide the arrays' length from the planner, which would otherwise find the query
  // costly enough to compile with JIT. Empty text stands for an absent part, because with
  // array_nulls off the server would read a NULL element as a name.
  private static final String SQL =
      """
      SELECT CASE WHEN who IS NULL OR (who <> 'public' AND to_regrole(quote_ident(who)) IS NULL)
                    THEN 'NO_SUCH_ROLE'
                  WHEN NOT has_schema_privilege(
                      to_regnamespace(CASE WHEN qualifier <> '' THEN qualifier END)::oid, 'USAGE')
                    THEN 'LOOKUP_DENIED'
                  ELSE (CASE WHEN false THEN false %s END)::text
             END AS outcome
      FROM (SELECT CASE WHEN grantee <> '' THEN grantee::name ELSE %s END AS who, u.*
            FROM ROWS FROM (unnest((SELECT ?::text[])), unnest((SELECT ?::text[])),
                            unnest((SELECT ?::text[])), unnest((SELECT ?::text[]::bool[])),
                            unnest((SELECT ?::text[])), unnest((SELECT ?::text[])),
                            unnest((SELECT ?::text[])))
                 WITH ORDINALITY u (grantee, target, object, by_oid, qualifier, col, wanted, n)) c
      ORDER BY n
      """;

  /** A function, and the way in which its object is given. */
  private record Form(Target target, boolean byOid) {
    static Form of(PrivilegeCheck check) {
      return new Form(Target.of(check), Target.of(check).isByOid(check.object()));
    }

    String objectArguments() {
      if (target == Target.PARAMETER) {
        return target.nameArgument("object");
      }
      String oid = byOid ? "object::oid" : target.find("object");
      if (target == Target.COLUMN) {
        return """
            %s, (SELECT attnum FROM pg_attribute
                 WHERE attrelid = %s AND attname = col::name AND NOT attisdropped)
            """
            .formatted(oid, oid);
      }
      // A name that was found exists, but that of a sequence may be a table's.
      return byOid || target == Target.SEQUENCE ? target.existing(oid) : oid;
    }
  }

  private record Shape(Set<Form> forms, boolean roleByOid) {}

  private static final LoadingCache<Shape, Query<List<Outcome>>> QUERIES =
      Caffeine.newBuilder().maximumSize(64).executor(Runnable::run).build(Batch::query);

  private static final String PART = "(?:(?:\"[^\"]*+\")++|[^\\s.\"(\\[]++)";
  private static final Pattern QUALIFIED =
      Pattern.compile("\\s*+(" + PART + ")\\s*+\\.\\s*+" + PART + "\\s*+(?:$|[(\\[])");

  /** What a lookup raises for a malformed name, another database, or an absent argument type. */
  private static final Set<String> BAD_NAME =
      Set.of("0A000", "22003", "22023", "22P02", "3F000", "42601", "42602", "42704");

  /** What the server's functions raise besides for an object that is absent or of another kind. */
  private static final Set<String> ABSENT = Set.of("3D000", "42703", "42809", "42883", "42P01");

  private static Query<List<Outcome>> query(Shape shape) {
    StringBuilder branches = new StringBuilder();
    for (Form form : shape.forms()) {
      branches.append(
          " WHEN target = '%s' AND %s by_oid THEN %s(who, %s, wanted)\n"
              .formatted(
                  form.target(),
                  form.byOid() ? "" : "NOT",
                  form.target().function,
                  form.objectArguments()));
    }
    return Query.live(
            SQL.formatted(branches, Subject.sql(shape.roleByOid())),
            rows ->
                rows.list(
                    row ->
                        row.optionalText("outcome")
                            .map(Batch::outcome)
                            .orElse(Outcome.NO_SUCH_OBJECT)))
        .core();
  }

  private static Outcome outcome(String text) {
    return switch (text) {
      case "true" -> Outcome.GRANTED;
      case "false" -> Outcome.DENIED;
      default -> Outcome.valueOf(text);
    };
  }

  List<CheckResult> check(List<PrivilegeCheck> checks) throws SQLException {
    for (PrivilegeCheck check : checks) {
      Target.of(check).require(catalog, check.privilege());
    }
    Map<PrivilegeCheck, Outcome> outcomes = new HashMap<>();
    if (!checks.isEmpty()) {
      answer(checks, outcomes);
    }
    return checks.stream()
        .map(check -> new CheckResult(check, Objects.requireNonNull(outcomes.get(check))))
        .toList();
  }

  private void answer(List<PrivilegeCheck> checks, Map<PrivilegeCheck, Outcome> results)
      throws SQLException {
    Map<Form, List<PrivilegeCheck>> byForm = checks.stream().collect(groupingBy(Form::of));
    List<Outcome> outcomes;
    try {
      outcomes = ask(byForm.keySet(), checks);
    } catch (SQLException e) {
      boolean denied = "42501".equals(e.getSQLState());
      if (!denied && !BAD_NAME.contains(String.valueOf(e.getSQLState()))) {
        throw e;
      } else if (denied && byForm.size() > 1) {
        for (List<PrivilegeCheck> alike : byForm.values()) {
          answer(alike, results);
        }
        return;
      } else if (denied && isClosed(byForm.keySet())) {
        outcomes = oneByOne(checks);
      } else if (checks.size() > 1) {
        answer(checks.subList(0, checks.size() / 2), results);
        answer(checks.subList(checks.size() / 2, checks.size()), results);
        return;
      } else if (denied) {
        outcomes = List.of(Outcome.LOOKUP_DENIED);
      } else {
        // A query that fails with no checks at all is not failing because of this name.
        ask(byForm.keySet(), List.of());
        outcomes = List.of(Outcome.NO_SUCH_OBJECT);
      }
    }
    for (int i = 0; i < checks.size(); i++) {
      results.put(checks.get(i), outcomes.get(i));
    }
  }

  /** Whether the query is denied with no checks at all. */
  private boolean isClosed(Set<Form> forms) throws SQLException {
    try {
      ask(forms, List.of());
      return false;
    } catch (SQLException e) {
      if ("42501".equals(e.getSQLState())) {
        return true;
      }
      throw e;
    }
  }

  private List<Outcome> oneByOne(List<PrivilegeCheck> checks) throws SQLException {
    List<Outcome> outcomes = new ArrayList<>();
    for (PrivilegeCheck check : checks) {
      try {
        // Without branches, the query looks only at the role and the schema.
        Outcome outcome = ask(Set.of(), List.of(check)).get(0);
        outcomes.add(outcome == Outcome.NO_SUCH_OBJECT ? askAlone(check) : outcome);
      } catch (SQLException e) {
        String state = String.valueOf(e.getSQLState());
        if (!BAD_NAME.contains(state) && !ABSENT.contains(state)) {
          throw e;
        }
        outcomes.add(Outcome.NO_SUCH_OBJECT);
      }
    }
    return outcomes;
  }

  private Outcome askAlone(PrivilegeCheck check) throws SQLException {
    Form form = Form.of(check);
    Subject who = check.grantee().isEmpty() ? subject : new Subject(grantee(check));
    List<Object> arguments = new ArrayList<>(List.of(who.argument(), check.object()));
    check.column().ifPresent(arguments::add);
    arguments.add(new Wanted(check.privilege(), check.grantOption()));
    return catalog
        .fresh()
        .ask(CheckQueries.of(form.target(), who.isByOid(), form.byOid()).one(), arguments.toArray())
        .map(held -> held ? Outcome.GRANTED : Outcome.DENIED)
        .orElse(Outcome.NO_SUCH_OBJECT);
  }

  /** Empty text stands for the subject. */
  private static String grantee(PrivilegeCheck check) {
    return check.grantee().map(each -> each.roleName().orElse(Subject.PUBLIC)).orElse("");
  }

  private List<Outcome> ask(Set<Form> forms, List<PrivilegeCheck> checks) throws SQLException {
    return catalog.ask(
        QUERIES.get(new Shape(Set.copyOf(forms), subject.isByOid())),
        subject.argument(),
        each(checks, Batch::grantee),
        each(checks, Target::of),
        each(checks, PrivilegeCheck::object),
        each(checks, c -> Target.of(c).isByOid(c.object())),
        each(checks, Batch::qualifier),
        each(checks, c -> c.column().orElse("")),
        each(checks, c -> new Wanted(c.privilege(), c.grantOption())));
  }

  private static List<?> each(List<PrivilegeCheck> checks, Function<PrivilegeCheck, Object> part) {
    return checks.stream().map(part).toList();
  }

  /** The SQL text of the schema in the object's name, or empty text. */
  private static String qualifier(PrivilegeCheck check) {
    Matcher name = QUALIFIED.matcher(check.object().toString());
    return Target.of(check).livesInSchema() && name.lookingAt() ? name.group(1) : "";
  }
}
