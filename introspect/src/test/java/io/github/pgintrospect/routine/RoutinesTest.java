package io.github.pgintrospect.routine;

import static io.github.pgintrospect.object.Failures.assertState;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.routine.RoutineArgument.Mode;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

@PostgresTest
class RoutinesTest {
  private static Connection admin;
  private static Routines routines;

  @BeforeAll
  static void schema(Database db) throws SQLException {
    db.execute(
        """
        CREATE FUNCTION "Фу.(n)"(int, OUT o text, INOUT "B" int8 DEFAULT 4, VARIADIC v text[] DEFAULT '{}')
          LANGUAGE sql STABLE STRICT SECURITY DEFINER PARALLEL RESTRICTED
          SET search_path = a, "b=c" AS 'SELECT ''x'', 1::int8';
        COMMENT ON FUNCTION "Фу.(n)" IS 'odd';
        CREATE FUNCTION twin() RETURNS TABLE (x int) LANGUAGE sql AS 'SELECT 1';
        CREATE PROCEDURE twin(int) LANGUAGE sql AS ''; CREATE SCHEMA empty
        """);
    admin = db.connect();
    routines = Introspector.of(admin).routines();
  }

  @Test
  void everyBuiltInRoutineEqualsTheServersAnswer() throws SQLException {
    assertThat(routines.inSchema("pg_catalog"))
        .map(
            r ->
                List.of(
                    "" + r.oid(),
                    r.argumentsSql(),
                    r.identityArgumentsSql(),
                    r.resultSql().orElse(""),
                    (r.kind().name().charAt(0)
                            + ""
                            + r.volatility().name().charAt(0)
                            + r.parallelSafety().name().charAt(0))
                        .toLowerCase(Locale.ROOT),
                    "" + r.leakproof(),
                    "" + r.arguments().size(),
                    r.comment().orElse("")))
        .isEqualTo(
            Sql.rows(
                admin,
                """
                SELECT oid, pg_get_function_arguments(oid), pg_get_function_identity_arguments(oid),
                       coalesce(pg_get_function_result(oid), ''),
                       concat(prokind, provolatile, proparallel), proleakproof::text,
                       coalesce(cardinality(proallargtypes), pronargs),
                       coalesce(obj_description(oid, 'pg_proc'), '')
                FROM pg_proc WHERE pronamespace = 11 ORDER BY proname, proargtypes
                """));
  }

  @Test
  void argumentsAndSecurityAreDescribed() throws SQLException {
    Routine routine = routines.get(ObjectRef.exact("public", "Фу.(n)"));
    assertThat(routine.arguments())
        .containsExactly(
            new RoutineArgument(Optional.empty(), Mode.IN, "integer", 23, Optional.empty()),
            new RoutineArgument(Optional.of("o"), Mode.OUT, "text", 25, Optional.empty()),
            new RoutineArgument(Optional.of("B"), Mode.INOUT, "bigint", 20, Optional.of("4")),
            new RoutineArgument(
                Optional.of("v"), Mode.VARIADIC, "text[]", 1009, Optional.of("'{}'::text[]")));
    assertThat(routine)
        .extracting(
            Routine::securityDefiner,
            Routine::strict,
            Routine::language,
            Routine::owner,
            Routine::settings)
        .containsExactly(true, true, "sql", "postgres", Map.of("search_path", "a, \"b=c\""));
    assertThat(routines.get("\"Фу.(n)\"(int, int8, text[]) ")).isEqualTo(routine);
    assertThat(routines.get(ObjectRef.oid(routine.oid()))).isEqualTo(routine);
  }

  @Test
  void overloadsNeedTheirTypes() throws SQLException {
    assertThat(routines.get("twin()").arguments())
        .map(RoutineArgument::mode)
        .containsExactly(Mode.TABLE);
    assertThat(routines.get("twin(int)"))
        .extracting(Routine::kind, Routine::resultSql, Routine::securityDefiner)
        .containsExactly(Routine.Kind.PROCEDURE, Optional.empty(), false);
    assertThat(routines.inSchema("empty")).isEmpty();
    assertState("42725", "twin", () -> routines.get("twin"));
    assertState("42883", "twin(text)", () -> routines.get("twin(text)"));
    assertState("42883", "OID 1", () -> routines.get(ObjectRef.oid(1)));
  }
}
