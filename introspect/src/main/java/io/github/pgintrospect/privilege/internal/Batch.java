package io.github.pgintrospect.privilege.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.privilege.CheckResult;
import io.github.pgintrospect.privilege.CheckResult.Outcome;
import io.github.pgintrospect.privilege.PrivilegeCheck;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Answers many checks with one query. One error would lose every answer, so the query uses only
 * lookups that give NULL for what is absent, and tests USAGE on a schema before it looks inside.
 * The errors that remain, such as a malformed name, are isolated by halving the batch.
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
                  ELSE (CASE %s END)::text
             END AS outcome
      FROM (SELECT CASE WHEN grantee <> '' THEN grantee::name ELSE %s END AS who, u.*
            FROM ROWS FROM (unnest((SELECT ?::text[])), unnest((SELECT ?::text[])),
                            unnest((SELECT ?::text[])), unnest((SELECT ?::text[]::bool[])),
                            unnest((SELECT ?::text[])), unnest((SELECT ?::text[])),
                            unnest((SELECT ?::text[])))
                 WITH ORDINALITY u (grantee, target, object, by_oid, qualifier, col, wanted, n)) c
      ORDER BY n
      """;

  private static final Query<List<Outcome>> FOR_NAME = query(false);
  private static final Query<List<Outcome>> FOR_OID = query(true);

  private static final String PART = "(?:(?:\"[^\"]*+\")++|[^\\s.\"(\\[]++)";
  private static final Pattern QUALIFIED =
      Pattern.compile("\\s*+(" + PART + ")\\s*+\\.\\s*+" + PART + "\\s*+(?:$|[(\\[])");

  /** What a lookup raises for a malformed name, another database, or an absent argument type. */
  private static final Set<String> BAD_NAME =
      Set.of("0A000", "22003", "22023", "22P02", "3F000", "42601", "42602", "42704");

  private static Query<List<Outcome>> query(boolean roleByOid) {
    StringBuilder branches = new StringBuilder();
    for (Target target : Target.values()) {
      String branch =
          " WHEN target = '%s' THEN %s(who, %s, wanted)\n"
              .formatted(target, target.function, objectArguments(target));
      branches.append("#if(" + target.since + ")" + branch + "#end");
    }
    return Query.live(
        SQL.formatted(branches, Subject.sql(roleByOid)),
        rows ->
            rows.list(
                row ->
                    row.optionalText("outcome")
                        .map(Batch::outcome)
                        .orElse(Outcome.NO_SUCH_OBJECT)));
  }

  private static String objectArguments(Target target) {
    if (target == Target.PARAMETER) {
      return target.nameArgument("object");
    } else if (target == Target.LARGE_OBJECT) {
      return target.existing("object::oid");
    }
    String oid = "CASE WHEN by_oid THEN object::oid ELSE " + target.find("object") + " END";
    if (target != Target.COLUMN) {
      return target.existing(oid);
    }
    return """
        %s, (SELECT attnum FROM pg_attribute
             WHERE attrelid = %s AND attname = col::name AND NOT attisdropped)
        """
        .formatted(oid, oid);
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
    List<CheckResult> results = new ArrayList<>();
    if (!checks.isEmpty()) {
      answer(checks, results);
    }
    return List.copyOf(results);
  }

  private void answer(List<PrivilegeCheck> checks, List<CheckResult> results) throws SQLException {
    List<Outcome> outcomes;
    try {
      outcomes = ask(checks);
    } catch (SQLException e) {
      boolean denied = "42501".equals(e.getSQLState());
      if (!denied && !BAD_NAME.contains(String.valueOf(e.getSQLState()))) {
        throw e;
      } else if (checks.size() > 1) {
        answer(checks.subList(0, checks.size() / 2), results);
        answer(checks.subList(checks.size() / 2, checks.size()), results);
        return;
      }
      // A query that fails with no checks at all is not failing because of this name.
      ask(List.of());
      outcomes = List.of(denied ? Outcome.LOOKUP_DENIED : Outcome.NO_SUCH_OBJECT);
    }
    for (int i = 0; i < checks.size(); i++) {
      results.add(new CheckResult(checks.get(i), outcomes.get(i)));
    }
  }

  private List<Outcome> ask(List<PrivilegeCheck> checks) throws SQLException {
    return catalog.ask(
        subject.isByOid() ? FOR_OID : FOR_NAME,
        subject.argument(),
        each(checks, c -> c.grantee().map(g -> g.roleName().orElse(Subject.PUBLIC)).orElse("")),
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
