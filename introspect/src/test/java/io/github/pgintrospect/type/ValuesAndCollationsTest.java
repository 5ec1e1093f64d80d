package io.github.pgintrospect.type;

import static io.github.pgintrospect.object.Failures.assertState;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@PostgresTest
class ValuesAndCollationsTest {
  private static Connection admin;
  private static DataTypes types;

  @BeforeAll
  static void schema(Database db) throws SQLException {
    db.execute(
        """
        CREATE COLLATION "Прост.ой" FROM "C"; CREATE SEQUENCE s;
        CREATE TABLE t (a text COLLATE "Прост.ой", b text COLLATE "POSIX", n int2);
        INSERT INTO t VALUES ('a', 'b', 1)
        """);
    admin = db.connect();
    types = Introspector.of(admin).types();
  }

  @ParameterizedTest
  @ValueSource(strings = {"1 + 2.0", "now() - now()", "ARRAY['?;'] -- note", "sum(n)", "t"})
  void typeOfEqualsTheServers(String expression) throws SQLException {
    assertThat(types.typeOf(expression + "\nFROM t").oid())
        .isEqualTo(Sql.number(admin, "SELECT pg_typeof(" + expression + "\n)::oid FROM t"));
  }

  @Test
  void anExpressionIsNotRun() throws SQLException {
    assertThat(types.typeOf("nextval('s')").sql()).isEqualTo("bigint");
    assertThat(Sql.bool(admin, "SELECT is_called FROM s")).isFalse();
    assertState("42601", "syntax", () -> types.typeOf("1; COMMIT"));
    assertState("42601", "empty", () -> types.typeOf(" "));
    assertState("42703", "nothing", () -> types.typeOf("nothing FROM t"));
  }

  @Test
  void collationOfEqualsTheServers() throws SQLException {
    for (String expression : List.of("a", "a || b", "a COLLATE \"C\"", "'x'::text")) {
      assertThat(types.collationOf(expression + " FROM t").map(c -> "" + c.oid()).orElse(null))
          .isEqualTo(
              Sql.text(
                  admin,
                  "SELECT (SELECT oid FROM pg_collation WHERE quote_ident(collname) COLLATE \"C\" = COLLATION FOR ("
                      + expression
                      + ")) FROM t"));
    }
    assertState("42804", "integer", () -> types.collationOf("1"));
  }

  @Test
  void collationsAreDescribed(Database db) throws SQLException {
    Collation own = types.collation(ObjectRef.exact("public", "Прост.ой"));
    assertThat(own)
        .isEqualTo(
            new Collation(own.oid(), own.name(), "libc", true, Optional.of("C"), Optional.empty()));
    assertThat(types.collation("\"default\"").locale()).isEmpty();
    assertThat(types.collations())
        .hasSize((int) Sql.number(admin, "SELECT count(*) FROM pg_collation"))
        .contains(own)
        .allMatch(c -> c.locale().isPresent() != c.provider().equals("default"))
        .filteredOn(c -> c.provider().equals("builtin"))
        .matches(builtIn -> builtIn.isEmpty() == (db.major() < 17));
    assertState("42704", "OID 7", () -> types.collation(ObjectRef.oid(7)));
  }

  @Test
  void inputIsCheckedFrom16(Database db) throws SQLException {
    if (db.major() < 16) {
      assertThatThrownBy(() -> types.isValidInput("1", "int4"))
          .isInstanceOf(SQLFeatureNotSupportedException.class)
          .hasMessageContaining("16");
      return;
    }
    for (String type : List.of("int2", "varchar(3)", "numeric(3,1)", "date", "json")) {
      for (String text : List.of("1", "70000", "2020-02-30", "")) {
        assertThat(types.isValidInput(text, type))
            .isEqualTo(Sql.bool(admin, "SELECT pg_input_is_valid(?, ?)", text, type));
      }
    }
    InputError error = types.inputError("1234", "numeric(3,1)").orElseThrow();
    assertThat(
            Arrays.asList(
                error.message(), error.detail().get(), error.hint().orElse(null), error.sqlState()))
        .isEqualTo(
            Sql.rows(admin, "SELECT * FROM pg_input_error_info('1234', 'numeric(3,1)')").get(0));
    assertThat(types.isValidInput("long", ObjectRef.oid(1042))).isTrue();
    assertState("42704", "nothing", () -> types.isValidInput("1", "nothing"));
  }

  @Test
  void encodingsConvertBothWays() throws SQLException {
    int number = (int) Sql.number(admin, "SELECT pg_char_to_encoding('LATIN2')");
    assertThat(types.findEncodingNumber("latin2")).hasValue(number);
    assertThat(types.findEncodingName(number))
        .contains(Sql.text(admin, "SELECT pg_encoding_to_char(?)", number));
    assertThat(types.findEncodingNumber("nothing")).isEmpty();
    assertThat(types.findEncodingName(999)).isEmpty();
  }
}
