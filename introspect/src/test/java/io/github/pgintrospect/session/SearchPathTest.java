package io.github.pgintrospect.session;

import static io.github.pgintrospect.object.Failures.assertState;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@PostgresTest
class SearchPathTest {
  @BeforeAll
  static void schema(Database db) throws SQLException {
    db.execute(
        """
        CREATE ROLE plain LOGIN; CREATE ROLE no_temp LOGIN; CREATE SCHEMA AUTHORIZATION plain;
        CREATE SCHEMA "A, ""b"".名" AUTHORIZATION plain; CREATE SCHEMA closed;
        REVOKE TEMP ON DATABASE %1$s FROM PUBLIC; GRANT TEMP ON DATABASE %1$s TO plain
        """
            .formatted(db.name()));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "\"$user\", public",
        "nowhere, closed, PUBLIC, public, pg_catalog",
        "public, pg_temp",
        "pg_temp",
        "pg_catalog, pg_temp",
        "PG_TEMP , \"A, \"\"b\"\".名\",$user, closed, a.b, 11, \"\", public, plain, pg_temp",
        "nowhere, closed, \"pg_temp\", public, pg_catalog"
      })
  @Tag("core")
  void currentSchemasEqualTheServersAndCreateNothing(String path, Database db) throws SQLException {
    try (Connection connection = db.connectAs("plain")) {
      connection.setAutoCommit(false);
      Sql.text(connection, "SELECT set_config('search_path', ?, false)", path);
      Session session = Introspector.of(connection).session();
      List<String> explicit = session.currentSchemas(false);
      List<String> implicit = session.currentSchemas(true);
      Optional<String> first = session.currentSchema();
      assertThat(
              Sql.column(connection, "SELECT locktype FROM pg_locks WHERE pid = pg_backend_pid()"))
          .doesNotContain("transactionid");
      assertThat(Sql.number(connection, "SELECT pg_my_temp_schema()")).isZero();

      String query = "SELECT regexp_replace(unnest(current_schemas(?)), '_\\d+$', '')";
      assertThat(explicit).isEqualTo(Sql.column(connection, query, false));
      assertThat(implicit).isEqualTo(Sql.column(connection, query, true));
      assertThat(first.orElse(null))
          .isEqualTo(Sql.text(connection, "SELECT regexp_replace(current_schema, '_\\d+$', '')"));

      Sql.execute(connection, "CREATE TEMP TABLE scratch ()");
      assertThat(session.currentSchemas(true))
          .isEqualTo(Sql.column(connection, "SELECT unnest(current_schemas(true))"))
          .contains(Sql.text(connection, "SELECT pg_my_temp_schema()::regnamespace"));
    }
  }

  @Test
  @Tag("core")
  void aPathThatStartsWithPgTempNeedsNoTemporaryPrivilege(Database db) throws SQLException {
    Connection connection = db.connectAs("no_temp", "currentSchema=pg_temp,public");
    assertState("42501", "temporary", () -> Sql.text(connection, "SELECT current_schemas(false)"));
    assertThat(Introspector.of(connection).session().currentSchemas(false))
        .containsExactly("pg_temp", "public");
  }

  @Test
  @Tag("core")
  void setRoleChangesTheUsersAndTheSchemas(Database db) throws SQLException {
    Connection connection = db.connectAs("postgres", "currentSchema=closed,public");
    Session session = Introspector.of(connection).session();
    assertThat(session.currentSchema()).contains("closed");
    Sql.execute(connection, "SET ROLE plain");
    assertThat(session.currentSchema()).contains("public");
    assertThat(List.of(session.currentUser(), session.sessionUser(), session.currentDatabase()))
        .isEqualTo(
            Sql.rows(connection, "SELECT current_role, session_user, current_catalog").get(0))
        .containsExactly("plain", "postgres", db.name());
  }

  @Test
  void anotherSessionsTempSchemaIsToldFromOnesOwn(Database db) throws SQLException {
    Connection owner = db.connect();
    Sql.execute(owner, "CREATE TEMP TABLE scratch ()");
    assertThat(Introspector.of(db.connect()).session().tempSchema()).isEmpty();
    Session own = Introspector.of(owner).session();
    Session other = Introspector.of(db.connectAs("plain")).session();
    String schema = own.tempSchema().orElseThrow();
    assertThat(schema).isEqualTo(Sql.text(owner, "SELECT pg_my_temp_schema()::regnamespace"));
    assertThat(own.isOtherTempSchema(schema))
        .isEqualTo(Sql.bool(owner, "SELECT pg_is_other_temp_schema(pg_my_temp_schema())"))
        .isFalse();
    assertThat(other.isOtherTempSchema(schema)).isTrue();
    assertState("3F000", "OID 7", () -> other.isOtherTempSchema(ObjectRef.oid(7)));
  }
}
