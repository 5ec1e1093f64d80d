package io.github.pgintrospect.object;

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
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@PostgresTest
class DatabaseObjectsTest {
  private static Connection admin;
  private static DatabaseObjects objects;

  @BeforeAll
  static void schema(Database db) throws SQLException {
    db.execute(
        """
        CREATE SCHEMA "S.ü"; CREATE TABLE "S.ü"."T 1" ("Id" serial PRIMARY KEY); CREATE ROLE "Ro le";
        CREATE FUNCTION f(int, text) RETURNS int LANGUAGE sql AS 'SELECT 1';
        CREATE FOREIGN DATA WRAPPER "W.1"; CREATE SERVER "W.1" FOREIGN DATA WRAPPER "W.1";
        CREATE DOMAIN d AS int CHECK (VALUE > 0);
        COMMENT ON TABLE "S.ü"."T 1" IS 'table'; COMMENT ON COLUMN "S.ü"."T 1"."Id" IS 'column';
        COMMENT ON ROLE "Ro le" IS 'role'; COMMENT ON SCHEMA "S.ü" IS 'schema';
        COMMENT ON FUNCTION f IS 'routine'; COMMENT ON DOMAIN d IS 'type'
        """);
    admin = db.connect();
    objects = Introspector.of(admin).objects();
  }

  @Test
  void identitiesEqualTheServersAndLeadBackToTheirAddress() throws SQLException {
    List<List<String>> rows =
        Sql.rows(
            admin,
            """
            SELECT c, o, s, i.*, pg_describe_object(c, o, s),
                   array_to_string(a.object_names, '|'), array_to_string(a.object_args, '|')
            FROM (SELECT classid, objid, objsubid FROM pg_depend WHERE objid > 16383
                  UNION SELECT refclassid, refobjid, refobjsubid FROM pg_depend WHERE refobjid > 16383
                 ) d (c, o, s), pg_identify_object(c, o, s) i, pg_identify_object_as_address(c, o, s) a
            """);
    assertThat(rows).hasSizeGreaterThan(10);
    for (List<String> row : rows) {
      ObjectAddress address =
          new ObjectAddress(
              Long.parseLong(row.get(0)), Long.parseLong(row.get(1)), Integer.parseInt(row.get(2)));
      ObjectIdentity id = objects.identify(address);
      assertThat(
              Arrays.asList(
                  id.type(),
                  id.schema().orElse(null),
                  id.name().orElse(null),
                  id.identity(),
                  id.description(),
                  String.join("|", id.names()),
                  String.join("|", id.arguments())))
          .isEqualTo(row.subList(3, 10));
      assertThat(objects.address(id.type(), id.names(), id.arguments())).isEqualTo(address);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "ROLE, role, Ro le",
    "SCHEMA, schema, S.ü",
    "RELATION, table, pg_class",
    "DATABASE, database, template1",
    "TABLESPACE, tablespace, pg_global",
    "EXTENSION, extension, plpgsql",
    "LANGUAGE, language, sql",
    "ACCESS_METHOD, access method, heap",
    "FOREIGN_DATA_WRAPPER, foreign-data wrapper, W.1",
    "FOREIGN_SERVER, server, W.1",
    "COLLATION, collation, C",
    "TEXT_SEARCH_PARSER, text search parser, default"
  })
  void addressesEqualTheServers(ObjectClass objectClass, String type, String name)
      throws SQLException {
    ObjectAddress address = objects.address(objectClass, ObjectRef.exact(name));
    assertThat(List.of("" + address.classOid(), "" + address.objectOid(), "" + address.subId()))
        .isEqualTo(
            Sql.rows(admin, "SELECT * FROM pg_get_object_address(?, ARRAY[?], '{}')", type, name)
                .get(0));
  }

  @Test
  void findGivesWhatGetGivesOrNothing() throws SQLException {
    Introspector pg = Introspector.of(admin);
    ObjectRef table = ObjectRef.exact("S.ü", "T 1");
    ObjectRef sequence = ObjectRef.exact("S.ü", "T 1_Id_seq");
    assertThat(pg.tables().find(table)).contains(pg.tables().get(table));
    assertThat(pg.sequences().find(sequence)).contains(pg.sequences().get(sequence));
    assertThat(pg.sequences().find(table)).isEmpty();
    assertThat(pg.routines().find("f")).contains(pg.routines().get("f(int, text)"));
    assertThat(pg.routines().find("f(int)")).isEmpty();
    assertThat(pg.types().find("varchar(20)")).contains(pg.types().get(1043, 24));
    for (String absent : List.of("absent", "absent.f", "7")) {
      assertThat(
              List.of(
                  pg.tables().find(absent),
                  pg.sequences().find(absent),
                  pg.routines().find(absent),
                  pg.types().find(absent)))
          .containsOnly(Optional.empty());
    }
  }

  @Test
  void commentsAreFoundOnLocalAndSharedObjects() throws SQLException {
    ObjectRef table = ObjectRef.exact("S.ü", "T 1");
    assertThat(objects.comment(ObjectClass.RELATION, table))
        .contains(
            Sql.text(admin, "SELECT obj_description(?::regclass, 'pg_class')", table.toString()));
    assertThat(objects.comment(objects.columnAddress(table, "Id")))
        .contains(Sql.text(admin, "SELECT col_description(?::regclass, 1)", table.toString()));
    assertThat(objects.comment(ObjectClass.DATABASE, "template1"))
        .contains(Sql.text(admin, "SELECT shobj_description(1, 'pg_database')"));
    assertThat(objects.comment(objects.address("role", List.of("Ro le"), List.of())))
        .contains("role");
    assertThat(objects.comment(ObjectClass.SCHEMA, "\"S.ü\"")).contains("schema");
    assertThat(objects.comment(ObjectClass.ROUTINE, "f(int, text)")).contains("routine");
    assertThat(objects.comment(ObjectClass.TYPE, "d")).contains("type");
    assertThat(objects.comment(ObjectClass.EXTENSION, "plpgsql")).isPresent();
    assertThat(objects.comment(ObjectClass.TABLESPACE, "pg_default")).isEmpty();
  }

  @Test
  void aMissingObjectIsAnErrorNotAMissingComment() throws SQLException {
    for (ObjectClass kind : ObjectClass.values()) {
      assertThatThrownBy(() -> objects.comment(kind, ObjectRef.oid(7)))
          .hasMessageContaining("OID 7");
      assertThatThrownBy(() -> objects.comment(kind, "absent")).hasMessageContaining("absent");
    }
    for (String catalog : List.of("pg_class", "pg_proc", "pg_type", "pg_authid", "pg_sequence")) {
      long oid = objects.address(ObjectClass.RELATION, catalog).objectOid();
      assertState("42704", "=7", () -> objects.comment(new ObjectAddress(oid, 7, 0)));
    }
    assertState("42703", "id", () -> objects.columnAddress("\"S.ü\".\"T 1\"", "id"));
  }
}
