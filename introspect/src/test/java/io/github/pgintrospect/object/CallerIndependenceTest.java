package io.github.pgintrospect.object;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.role.RoleRight;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.lang.reflect.RecordComponent;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.OptionalLong;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Asks the catalog families the same questions from sessions that must get the same answers. */
@PostgresTest
class CallerIndependenceTest {
  private static List<Object> expected;

  @BeforeAll
  static void schema(Database db) throws SQLException {
    db.execute(
        """
        CREATE ROLE plain LOGIN; CREATE SCHEMA shadow; GRANT USAGE ON SCHEMA shadow TO plain;
        CREATE TYPE mood AS ENUM ('ok'); CREATE DOMAIN positive AS int DEFAULT 1 CHECK (VALUE IS NOT NULL);
        CREATE TABLE t (id serial PRIMARY KEY, m mood, p positive[]) WITH (fillfactor = 70);
        CREATE VIEW v AS SELECT id FROM t; INSERT INTO t VALUES (5);
        CREATE FUNCTION f(a int DEFAULT 1) RETURNS int LANGUAGE sql AS 'SELECT 1';
        GRANT SELECT ON t, t_id_seq TO plain;
        """);
    expected = answers(db.connect());
    // Everything of pg_catalog that could be looked up gets a namesake that fails or is empty.
    db.execute(
        """
        DO $$ DECLARE r record; BEGIN
          FOR r IN SELECT DISTINCT proname, oidvectortypes(proargtypes) AS types FROM pg_proc
                   WHERE pronamespace = 11
                     AND proname ~ '^(pg_(get|index|ident|desc|size|table|rel|part|is_)|has_|reg.*in$|format_type|array_|concat|max|min|unnest|to_reg|ts_stat|row_sec)'
                     AND oidvectortypes(proargtypes) !~ 'internal|"any"' LOOP
            EXECUTE format('CREATE FUNCTION shadow.%I(%s) RETURNS int LANGUAGE internal AS ''shell_in''',
                           r.proname, r.types);
          END LOOP;
          FOR r IN SELECT o, t FROM unnest('{=,<>,<,>,<=,>=,~,~~,!~,||}'::text[]) o,
                   unnest(ARRAY['oid', 'int2', 'int4', 'int8', 'text', 'name', '"char"']) t LOOP
            EXECUTE format('CREATE OR REPLACE FUNCTION shadow.no(%1$s, %1$s) RETURNS bool LANGUAGE sql AS ''SELECT NULL::boolean'';
                            CREATE OPERATOR shadow.%2$s (leftarg = %1$s, rightarg = %1$s, function = shadow.no)',
                           r.t, r.o);
          END LOOP;
          FOR r IN SELECT relname FROM pg_class WHERE relnamespace = 11 AND relkind = 'r' UNION
                   SELECT unnest('{text,oid,name,int2,int4,int8,bool,cstring,regclass,regproc,regtype}'::name[]) LOOP
            EXECUTE format('CREATE TABLE shadow.%I ()', r.relname);
          END LOOP;
        END $$;
        GRANT SELECT ON ALL TABLES IN SCHEMA shadow TO plain
        """);
  }

  private static List<Object> answers(Connection connection) throws SQLException {
    Introspector pg = Introspector.of(connection);
    return List.of(
        pg.sequences().inSchema("public"),
        pg.sequences().positions(pg.sequences().all()),
        pg.sequences().forColumn("t", "id"),
        pg.sequences().ownedBy("t", "id"),
        pg.sequences().position("t_id_seq"),
        pg.sequences().checkAgainstData("t_id_seq"),
        pg.types().format(1043, 24),
        pg.types().format(1043),
        pg.types().get("t"),
        pg.types().get("numeric(5,2)[]"),
        pg.types().typeOf("m FROM t"),
        pg.types().collationOf("'a' COLLATE \"C\""),
        pg.tables().inSchema("public"),
        pg.tables().columnsInSchema("public"),
        pg.tables().columns("t"),
        pg.tables().indexes("t"),
        pg.tables().constraints("t"),
        pg.tables().accessMethodProperties("gin"),
        pg.routines().get("f"),
        pg.definitions().index("t_pkey"),
        pg.definitions().constraint("t", "t_pkey"),
        pg.definitions().routine("f(integer)"),
        pg.objects().identify(pg.objects().columnAddress("t", "m")),
        pg.storage().sizeWithPartitions("v"),
        pg.objects().comment(ObjectClass.EXTENSION, "plpgsql"),
        pg.storage().options("t"),
        pg.storage().columnOptions("t", "m"),
        pg.storage().formatSize(1 << 20),
        pg.storage().tablespace("pg_default"));
  }

  @Test
  void aSearchPathThatShadowsTheCatalogChangesNoAnswer(Database db) throws SQLException {
    Connection connection = db.connectAs("plain", "currentSchema=shadow,public,pg_catalog");
    assertThat(Sql.column(connection, "SELECT 1 FROM pg_class")).isEmpty();
    assertThat(Sql.text(connection, "SELECT 1 = 1")).isNull();
    // The server rightly qualifies the shadowed type in the default that it prints.
    assertThat(answers(connection).toString().replace("::pg_catalog.regclass", "::regclass"))
        .isEqualTo(expected.toString());
  }

  @Test
  void answersAreDeeplyImmutableSoThatTheCacheCanShareThem(Database db) throws Exception {
    Introspector pg = Introspector.of(db.connect());
    assertImmutable(expected);
    assertImmutable(
        List.of(
            pg.privileges().onTable("t").granted(),
            pg.privileges().onTable("t").acl(),
            pg.privileges().defaultAcls(),
            pg.roles().all(),
            pg.roles().memberships(),
            pg.roles().membersOf("pg_monitor", RoleRight.USAGE),
            pg.session().currentSchemas(true),
            pg.types().collations(),
            pg.tables().allColumns(),
            pg.definitions().keywords()));
  }

  private static void assertImmutable(Object value) throws ReflectiveOperationException {
    if (value instanceof Collection<?> collection) {
      assertThat(collection).isUnmodifiable();
      for (Object element : collection) {
        assertImmutable(element);
      }
    } else if (value instanceof Map<?, ?> map) {
      assertThat(map).isUnmodifiable();
      assertImmutable(List.of(List.copyOf(map.keySet()), List.copyOf(map.values())));
    } else if (value instanceof Optional<?> optional) {
      assertImmutable(optional.stream().toList());
    } else if (value instanceof Record) {
      for (RecordComponent component : value.getClass().getRecordComponents()) {
        assertImmutable(component.getAccessor().invoke(value));
      }
    } else {
      assertThat(value)
          .isInstanceOfAny(
              String.class,
              Character.class,
              Boolean.class,
              Integer.class,
              Long.class,
              Enum.class,
              OptionalInt.class,
              OptionalLong.class);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "preferQueryMode=simple",
        "prepareThreshold=1",
        "stringtype=unspecified",
        "autosave=always",
        "options=-c standard_conforming_strings=off"
      })
  void aPlainRoleGetsTheSameAnswersInAReadOnlyTransaction(String mode, Database db)
      throws SQLException {
    // From 19 the setting can only be on.
    Connection connection =
        db.connectAs("plain", db.major() < 19 ? mode : mode.replace("=off", "=on"));
    connection.setAutoCommit(false);
    connection.setReadOnly(true);
    Sql.execute(connection, "SELECT 1");
    // Later rounds use prepared statements and binary results.
    for (int round = 0; round < 3; round++) {
      assertThat(answers(connection)).isEqualTo(expected);
    }
    assertThat(Sql.text(connection, "SELECT txid_current_if_assigned()")).isNull();
    assertThat(
            Sql.column(
                connection,
                "SELECT mode FROM pg_locks WHERE relation > 16383 AND pid = pg_backend_pid()"))
        .isEmpty();
  }
}
