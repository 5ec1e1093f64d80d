package io.github.pgintrospect.definition;

import static io.github.pgintrospect.object.Failures.assertState;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.name.Identifiers;
import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@PostgresTest
class DefinitionsTest {
  private static Connection admin;
  private static Definitions plain;

  @BeforeAll
  static void schema(Database db) throws SQLException {
    db.execute(
        """
        CREATE TABLE "Т.1" (a int CONSTRAINT "Po s" CHECK (a + 1 > 0), b int);
        CREATE INDEX i ON "Т.1" ((a + 1)) WHERE a > 1 AND b > 1;
        CREATE VIEW v AS SELECT a, b, a + b * 2 AS c FROM "Т.1" WHERE a > 1 AND b > 1;
        CREATE FUNCTION f() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END';
        CREATE TRIGGER "Tr" BEFORE INSERT ON "Т.1" FOR EACH ROW WHEN (NEW.a > 1) EXECUTE FUNCTION f();
        CREATE RULE "Ru" AS ON DELETE TO "Т.1" WHERE OLD.a > 1 DO INSTEAD NOTHING;
        CREATE POLICY "Po" ON "Т.1" USING (a > 1) WITH CHECK (b > 2); CREATE POLICY open ON "Т.1";
        CREATE STATISTICS "St.at" ON a, b FROM "Т.1";
        CREATE TABLE p (a int) PARTITION BY RANGE (a);
        CREATE TABLE p1 PARTITION OF p FOR VALUES FROM (1) TO (9)
        """);
    admin = db.connect();
    plain = Introspector.of(admin).definitions();
  }

  private static String server(String sql, Object... parameters) throws SQLException {
    return Sql.text(admin, "SELECT " + sql, parameters);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void definitionsEqualTheServers(boolean pretty) throws SQLException {
    Definitions ours = pretty ? plain.pretty() : plain;
    ObjectRef table = ObjectRef.exact("Т.1");
    assertThat(ours.view("v")).isEqualTo(server("pg_get_viewdef('v'::regclass, ?)", pretty));
    assertThat(ours.index("i")).isEqualTo(server("pg_get_indexdef('i'::regclass, 0, ?)", pretty));
    long constraint = Sql.number(admin, "SELECT oid FROM pg_constraint WHERE conname = 'Po s'");
    assertThat(List.of(ours.constraint(table, "Po s"), ours.constraint(constraint)))
        .containsOnly(server("pg_get_constraintdef(?, ?)", constraint, pretty));
    long trigger = Sql.number(admin, "SELECT oid FROM pg_trigger WHERE tgname = 'Tr'");
    assertThat(List.of(ours.trigger(table, "Tr"), ours.trigger(trigger)))
        .containsOnly(server("pg_get_triggerdef(?, ?)", trigger, pretty));
    long rule = Sql.number(admin, "SELECT oid FROM pg_rewrite WHERE rulename = 'Ru'");
    assertThat(List.of(ours.rule(table, "Ru"), ours.rule(rule)))
        .containsOnly(server("pg_get_ruledef(?, ?)", rule, pretty));
    String policy = ", polrelid, ?) FROM pg_policy WHERE polname = 'Po'";
    assertThat(ours.policyUsing(table, "Po"))
        .contains(server("pg_get_expr(polqual" + policy, pretty));
    assertThat(ours.policyCheck(table, "Po"))
        .contains(server("pg_get_expr(polwithcheck" + policy, pretty));
    assertThat(ours.policyUsing(table, "open")).isEmpty();
  }

  @Test
  void definitionsWithOneFormEqualTheServers() throws SQLException {
    assertThat(plain.view("v", 200)).isEqualTo(server("pg_get_viewdef('v'::regclass, 200)"));
    assertThat(plain.routine("f")).isEqualTo(server("pg_get_functiondef('f'::regproc)"));
    assertThat(plain.statistics("\"St.at\""))
        .isEqualTo(server("pg_get_statisticsobjdef(oid) FROM pg_statistic_ext"));
    assertThat(plain.partitionKey("p")).contains(server("pg_get_partkeydef('p'::regclass)"));
    assertThat(plain.partitionBound("p1"))
        .contains(server("pg_get_expr(relpartbound, oid) FROM pg_class WHERE relname = 'p1'"));
    assertThat(plain.partitionConstraint("p1"))
        .contains(server("pg_get_partition_constraintdef('p1'::regclass)"));
    assertThat(
            List.of(
                plain.partitionKey("p1"),
                plain.partitionBound("p"),
                plain.partitionConstraint("v")))
        .containsOnly(Optional.empty());
  }

  @Test
  void sqlBodiesExistFrom14(Database db) throws SQLException {
    if (db.major() < 14) {
      assertState("0A000", "14", () -> plain.routineSqlBody("f"));
      return;
    }
    Sql.execute(admin, "CREATE FUNCTION g(x int) RETURNS int RETURN x + 1");
    assertThat(plain.routineSqlBody("g(int)"))
        .contains(server("pg_get_function_sqlbody('g'::regproc)"));
    assertThat(plain.routineSqlBody("f")).isEmpty();
  }

  @Test
  void keywordsEqualTheServersAndAreQuotedUnlessUnreserved(Database db) throws SQLException {
    assertThat(plain.keywords())
        .map(k -> k.word() + k.category().name().charAt(0) + k.bareLabel())
        .isEqualTo(
            Sql.column(
                admin,
                "SELECT word || catcode::text || %s FROM pg_get_keywords()"
                    .formatted(db.major() >= 14 ? "barelabel" : "false")));
    assertThat(plain.keywords())
        .allMatch(
            k ->
                k.category() == Keyword.Category.UNRESERVED
                    || !Identifiers.quote(k.word()).equals(k.word()));
  }

  @Test
  void whatIsMissingOrOfAnotherKindIsNeverNull() {
    assertState("42809", "p is not a view", () -> plain.view("p"));
    assertState("42809", "v is not an index", () -> plain.index("v"));
    assertState("42809", "aggregate", () -> plain.routine("sum(int)"));
    assertState("42P01", "OID 7", () -> plain.view(ObjectRef.oid(7)));
    assertState("42P01", "OID 7", () -> plain.trigger(ObjectRef.oid(7), "Tr"));
    assertState("42704", "trigger \"tr\"", () -> plain.trigger("\"Т.1\"", "tr"));
    assertState("42704", "OID 7", () -> plain.constraint(7));
    assertState("42704", "OID 7", () -> plain.statistics(ObjectRef.oid(7)));
    assertState("42883", "OID 7", () -> plain.routine(ObjectRef.oid(7)));
  }
}
