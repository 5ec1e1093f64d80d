package io.github.pgintrospect.session;

import static io.github.pgintrospect.object.Failures.assertState;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.object.ObjectClass;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.OptionalLong;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@PostgresTest
class NameLookupTest {
  private static final String SCHEMA = "\"My.Schéma\"";

  private static Connection plain;
  private static Session session;

  @BeforeAll
  static void schema(Database db) throws SQLException {
    db.execute(
        """
        CREATE ROLE plain LOGIN; CREATE ROLE "X y"; CREATE SCHEMA closed;
        CREATE SCHEMA %1$s AUTHORIZATION plain; SET search_path = %1$s;
        CREATE TABLE "X y" (a int, b int); CREATE STATISTICS "X y" ON a, b FROM "X y";
        CREATE FUNCTION "X y"(int, int) RETURNS bool LANGUAGE sql AS 'SELECT true';
        CREATE OPERATOR === (function = "X y", leftarg = int, rightarg = int);
        CREATE OPERATOR CLASS "X y" FOR TYPE int USING hash AS OPERATOR 1 ===;
        CREATE COLLATION "X y" FROM "C";
        CREATE CONVERSION "X y" FOR 'LATIN1' TO 'UTF8' FROM iso8859_1_to_utf8;
        CREATE TEXT SEARCH PARSER "X y"
          (start = prsd_start, gettoken = prsd_nexttoken, end = prsd_end, lextypes = prsd_lextype);
        CREATE TEXT SEARCH TEMPLATE "X y" (lexize = dsimple_lexize);
        CREATE TEXT SEARCH DICTIONARY "X y" (template = simple);
        CREATE TEXT SEARCH CONFIGURATION "X y" (parser = "X y")
        """
            .formatted(SCHEMA));
    plain = db.connectAs("plain");
    session = Introspector.of(plain).session();
  }

  @BeforeEach
  void leaveTheSchemaOffThePath() throws SQLException {
    Sql.execute(plain, "RESET search_path");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          RELATION                  | "X y"           | table          | to_regclass(?)
          TYPE                      | "X y"[]         | type           | to_regtype(?)
          ROUTINE                   | "X y"           | function       | to_regproc(?)
          ROUTINE                   | "X y"(int, int) | function       | to_regprocedure(?)
          OPERATOR                  | ===             | operator       | to_regoper(?)
          OPERATOR                  | ===(int, int)   | operator       | to_regoperator(?)
          COLLATION                 | "X y"           | collation      | to_regcollation(?)
          TEXT_SEARCH_CONFIGURATION | "X y"           | ts_config      | ?::regconfig
          TEXT_SEARCH_DICTIONARY    | "X y"           | ts_dict        | ?::regdictionary
          TEXT_SEARCH_PARSER        | "X y"           | ts_parser      | pg_ts_parser
          TEXT_SEARCH_TEMPLATE      | "X y"           | ts_template    | pg_ts_template
          OPERATOR_CLASS            | "X y"           | opclass        | pg_opclass
          OPERATOR_FAMILY           | "X y"           | opfamily       | pg_opfamily
          CONVERSION                | "X y"           | conversion     | pg_conversion
          STATISTICS                | "X y"           | statistics_obj | pg_statistic_ext
          """)
  void namesResolveAndAreVisibleAsTheServerSays(
      ObjectClass kind, String name, String word, String lookup, Database db) throws SQLException {
    String oracle = kind == ObjectClass.COLLATION && db.major() < 13 ? "pg_collation" : lookup;
    String qualified = SCHEMA + "." + name;
    long oid =
        oracle.contains("?")
            ? Sql.number(plain, "SELECT " + oracle + "::oid", qualified)
            : Sql.number(plain, "SELECT max(oid) FROM " + oracle);
    for (boolean onPath : List.of(false, true)) {
      Sql.execute(plain, "SET search_path = " + (onPath ? SCHEMA : "public"));
      assertThat(session.findOid(kind, qualified)).hasValue(oid);
      assertThat(session.findOid(kind, name))
          .isEqualTo(onPath ? OptionalLong.of(oid) : OptionalLong.empty());
      assertThat(session.isVisible(kind, qualified))
          .isEqualTo(session.isVisible(kind, ObjectRef.oid(oid)))
          .isEqualTo(Sql.bool(plain, "SELECT pg_" + word + "_is_visible(?::oid)", oid))
          .isEqualTo(onPath);
    }
    assertThat(session.findOid(kind, "nowhere." + name)).isEmpty();
    assertThat(session.findOid(kind, ObjectRef.oid(7))).isEmpty();
    assertThatThrownBy(() -> session.isVisible(kind, ObjectRef.oid(7)))
        .hasMessageContaining("OID 7 does not exist");
    assertState("42501", "closed", () -> session.findOid(kind, "closed." + name));
  }

  @Test
  void schemasAndRolesResolveAndAreAlwaysVisible() throws SQLException {
    assertThat(session.findOid(ObjectClass.SCHEMA, SCHEMA))
        .hasValue(Sql.number(plain, "SELECT to_regnamespace(?)::oid", SCHEMA));
    assertThat(session.findOid(ObjectClass.ROLE, ObjectRef.exact("X y")))
        .hasValue(Sql.number(plain, "SELECT to_regrole('\"X y\"')::oid"));
    assertThat(session.isVisible(ObjectClass.SCHEMA, "closed")).isTrue();
    assertState("42704", "ghost", () -> session.isVisible(ObjectClass.ROLE, "ghost"));
  }

  @Test
  void anAmbiguousNameFindsNothing() throws SQLException {
    assertThat(session.findOid(ObjectClass.ROUTINE, "abs")).isEmpty();
    assertState(
        "42704", "ambiguous", () -> session.isVisible(ObjectClass.OPERATOR_CLASS, "int4_ops"));
  }

  @Test
  void aMissingArgumentTypeOrAShellTypeFindsNothing(Database db) throws SQLException {
    db.execute("CREATE TYPE public.hollow");
    assertThat(session.findOid(ObjectClass.TYPE, "public.hollow")).isEmpty();
    assertThat(session.findOid(ObjectClass.ROUTINE, "abs(nothing)")).isEmpty();
    assertThat(session.findOid(ObjectClass.ROUTINE, "abs(nowhere.nothing)")).isEmpty();
    assertThat(session.findOid(ObjectClass.OPERATOR, "+(nothing, integer)")).isEmpty();
  }

  @Test
  void aMalformedNameThrowsBefore16AndFindsNothingSince(Database db) throws SQLException {
    if (db.major() >= 16) {
      assertThat(session.findOid(ObjectClass.RELATION, "a b")).isEmpty();
    } else {
      assertState("42602", "name", () -> session.findOid(ObjectClass.RELATION, "a b"));
    }
  }

  @Test
  void digitsAreAnOidThatMustExist() throws SQLException {
    assertThat(session.findOid(ObjectClass.SCHEMA, "11")).hasValue(11);
    for (ObjectClass objectClass : ObjectClass.values()) {
      assertThat(session.findOid(objectClass, "7")).isEmpty();
    }
  }

  @Test
  void aDatabaseResolvesAsByToRegdatabase(Database db) throws SQLException {
    String oracle =
        db.major() >= 19
            ? "SELECT to_regdatabase(?)::oid"
            : "SELECT min(oid) FROM pg_database WHERE datname = (parse_ident(?))[1]";
    for (String name :
        List.of("Postgres", "\"postgres\"", " template1 ", "\"Postgres\"", "nowhere")) {
      assertThat(session.findOid(ObjectClass.DATABASE, name).orElse(0))
          .as(name)
          .isEqualTo(Sql.number(plain, "SELECT COALESCE((" + oracle + "), 0)", name));
    }
  }
}
