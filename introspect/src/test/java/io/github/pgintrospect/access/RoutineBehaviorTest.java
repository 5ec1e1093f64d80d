package io.github.pgintrospect.access;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Reading bodies keeps none of their text, and disturbs nothing. */
@PostgresTest
class RoutineBehaviorTest {
  private static Database db;

  @BeforeAll
  static void createRoutines(Database database) throws SQLException {
    db = database;
    db.execute(
        """
        CREATE ROLE auditor LOGIN; CREATE SCHEMA s; CREATE TABLE s.keys (k text); CREATE TABLE visits (n int);
        CREATE FUNCTION opens(k text) RETURNS bool SECURITY DEFINER LANGUAGE plpgsql AS $$ BEGIN
          INSERT INTO visits VALUES (1); PERFORM 'swordfish'::int;
          RETURN EXISTS (SELECT FROM s.keys x WHERE x.k = 'swordfish');
        END $$;
        CREATE FUNCTION plain() RETURNS bigint LANGUAGE sql AS 'SELECT count(*) FROM visits'
        """);
  }

  private static RoutineBehavior read(Connection connection, String name) throws SQLException {
    return Introspector.of(connection).access().snapshot().objects().stream()
        .filter(object -> object.id().name().equals(name))
        .findFirst()
        .orElseThrow()
        .routine()
        .behavior();
  }

  @ParameterizedTest
  @ValueSource(strings = {"extended", "simple"})
  void theCallersTransactionIsLeftAsItWas(String mode) throws SQLException {
    try (Connection admin = db.connectAs("postgres", "preferQueryMode=" + mode)) {
      admin.setAutoCommit(false);
      Sql.execute(admin, "INSERT INTO visits VALUES (7)");
      RoutineBehavior body = read(admin, "opens");
      assertThat(body.uses())
          .map(use -> use.object() + " " + use.columns())
          .containsExactly("s.keys [k]");
      assertThat(body.writes())
          .map(write -> write.command() + " " + write.table())
          .containsExactly("INSERT public.visits");
      assertThat(body.unfollowed()).singleElement().asString().contains("line 2");
      assertThat(body.toString()).doesNotContain("swordfish");
      assertThat(Sql.column(admin, "TABLE visits")).containsExactly("7");
      assertThat(Sql.text(admin, "SHOW debug_print_parse")).isEqualTo("off");
      assertThat(Sql.column(admin, "SELECT mode FROM pg_locks WHERE relation = 's.keys'::regclass"))
          .isEmpty();
    }
  }

  @Test
  void aBodyThatIsNestedTooDeeplySparesTheOthers() throws SQLException {
    String value = "abs(".repeat(400) + "1" + ")".repeat(400);
    db.execute(
        "CREATE FUNCTION deep() RETURNS int SECURITY DEFINER LANGUAGE sql "
            + (db.major() >= 14 ? "RETURN " + value : "AS 'SELECT " + value + "'"));
    try (Connection admin = db.connect()) {
      RoutineBehavior deep = read(admin, "deep");
      assertThat(deep == null || !deep.unfollowed().isEmpty()).isTrue();
      assertThat(read(admin, "opens").writes()).hasSize(1);
    } finally {
      db.execute("DROP FUNCTION deep");
    }
  }

  @Test
  void whatCannotBeParsedIsNamed() throws SQLException {
    try (Connection admin = db.connect();
        Connection auditor = db.connectAs("auditor");
        Connection migration = db.connect()) {
      assertThat(read(admin, "plain")).isNull();
      assertThat(read(auditor, "opens").unfollowed()).anyMatch(why -> why.contains("USAGE on s"));
      migration.setAutoCommit(false);
      Sql.execute(migration, "LOCK visits");
      RoutineBehavior body = read(admin, "opens");
      assertThat(body.writes()).isEmpty();
      assertThat(body.uses()).hasSize(1);
      assertThat(body.unfollowed()).hasSize(2);
    }
  }
}
