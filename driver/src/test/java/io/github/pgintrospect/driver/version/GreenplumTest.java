package io.github.pgintrospect.driver.version;

import static io.github.pgintrospect.privilege.TablePrivilege.SELECT;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.privilege.PrivilegeCheck;
import io.github.pgintrospect.privilege.RolePrivileges;
import io.github.pgintrospect.privilege.RoutinePrivilege;
import io.github.pgintrospect.privilege.SchemaPrivilege;
import io.github.pgintrospect.privilege.TypePrivilege;
import io.github.pgintrospect.role.RoleRight;
import io.github.pgintrospect.table.Relation;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.QueryExecutorBase;

/** No package of Greenplum is at hand, so a real server's catalog is changed to look like it. */
@PostgresTest
class GreenplumTest {
  private static final String BRAND =
      """
      UPDATE pg_proc SET proname = 'plain_version' WHERE proname = 'version';
      CREATE FUNCTION pg_catalog.version() RETURNS text LANGUAGE sql
        AS $$ SELECT 'PostgreSQL (Greenplum Database %s build commit:0a1b) on x86_64'::text $$
      """;

  private static final String AS_9_4 =
      """
      UPDATE pg_proc SET proname = proname || '_later' WHERE proname::text = ANY ('{to_regclass,
        to_regtype, to_regproc, to_regprocedure, to_regrole, to_regnamespace, regnamespacein,
        regrolein, parse_ident, array_position, jsonb_object_agg, to_jsonb, num_nulls,
        row_security_active}') OR (proname = 'current_setting' AND pronargs = 2);
      UPDATE pg_type SET typname = typname || '_later' WHERE typname IN ('regrole', 'regnamespace');
      UPDATE pg_class SET relname = relname || '_later' WHERE relname IN ('pg_transform', 'pg_policy');
      UPDATE pg_attribute SET attname = attname || '_later'
      WHERE attname IN ('rolbypassrls', 'relrowsecurity');
      DO $$ DECLARE t text; BEGIN FOREACH t IN ARRAY '{regclass,regtype,regproc,regprocedure}'::text[] LOOP
        EXECUTE format('CREATE FUNCTION pg_catalog.to_%s(text) RETURNS %1$s LANGUAGE sql STRICT
                        SET enable_sort = on AS ''SELECT to_%1$s_later($1::text)''', t);
        UPDATE pg_proc SET proargtypes = '2275' WHERE proname = 'to_' || t;
      END LOOP; END $$
      """;

  @Test
  @Tag("core")
  @EnabledIfSystemProperty(
      named = "postgres.version",
      matches = "9\\..*",
      disabledReason = "Greenplum 6 is nearest to 9.6")
  void theCoreHelpersNeedNothingThatGreenplum6Lacks(Database db) throws SQLException {
    db.execute(
        """
        CREATE ROLE app LOGIN; CREATE SCHEMA "My Shop"; GRANT USAGE ON SCHEMA "My Shop" TO app;
        SET search_path = "My Shop"; CREATE DOMAIN code AS numeric(3) CHECK (VALUE > 0);
        CREATE TABLE items (id serial PRIMARY KEY);
        CREATE TABLE lines (item int2 REFERENCES items, n code DEFAULT nextval('items_id_seq'));
        CREATE TABLE late (id int2 DEFAULT nextval('"My Shop".items_id_seq'::text));
        CREATE FUNCTION f(int) RETURNS int LANGUAGE sql AS 'SELECT 1'; GRANT SELECT ON items TO app
        """);
    List<Object> expected = answers(db.connect());
    db.execute(AS_9_4 + ";" + BRAND.formatted("6.24.3"));
    for (boolean inTransaction : List.of(false, true)) {
      Connection connection = db.connectWrapped();
      ((QueryExecutorBase) connection.unwrap(BaseConnection.class).getQueryExecutor())
          .setServerVersionNum(90426);
      Sql.execute(connection, inTransaction ? "BEGIN" : "SELECT 1");
      assertThat(answers(connection)).isEqualTo(expected).isEqualTo(answers(connection));
      Introspector pg = Introspector.of(connection);
      assertThat(pg.cacheStatistics().hits()).isPositive();
      assertThat(pg.session().version()).hasToString("9.6 (Greenplum 6.24.3)");
      pg.invalidate();
    }
  }

  private static List<Object> answers(Connection connection) throws SQLException {
    Sql.execute(connection, "SET search_path = \"My Shop\", nowhere");
    Introspector pg = Introspector.of(connection);
    RolePrivileges app = pg.privileges().forRole("app");
    return List.of(
        app.onTable("items").granted(),
        app.onTable("items").acl(),
        app.onColumn("items", "id").acl(),
        app.onSequence("items_id_seq").acl(),
        app.onSchema("\"My Shop\"").granted(),
        app.onSchema("\"My Shop\"").acl(),
        app.onRoutine("f").granted(),
        app.onRoutine("f(int)").acl(),
        app.onType("code").acl(),
        app.onLanguage("SQL").granted(),
        pg.privileges().defaultAcls(),
        app.check(
            List.of(
                PrivilegeCheck.of(SELECT, "\"My Shop\".items"),
                PrivilegeCheck.of(SELECT, "nowhere.items"),
                PrivilegeCheck.of(SchemaPrivilege.CREATE, "public"),
                PrivilegeCheck.of(RoutinePrivilege.EXECUTE, "f(int)"),
                PrivilegeCheck.of(RoutinePrivilege.EXECUTE, "g"),
                PrivilegeCheck.of(TypePrivilege.USAGE, "code"))),
        pg.roles().get("app"),
        pg.roles().rolesOf("postgres", RoleRight.ADMIN),
        pg.session().currentSchemas(true),
        pg.types().get("varchar(7)[]"),
        pg.types().find("absent"),
        pg.types().inSchema("\"My Shop\""),
        pg.sequences().inSchema("\"My Shop\""),
        pg.sequences().find("items_id_seq"),
        pg.sequences().forColumn("late", "id"),
        pg.sequences().ownedBy("items", "id"),
        pg.sequences().headrooms());
  }

  @Test
  void theToolkitIsTheSystemsOnGreenplum7AndAnUnknownKindIsAGap(Database db) throws SQLException {
    db.execute(
        """
        CREATE SCHEMA gp_toolkit; CREATE VIEW gp_toolkit.gp_disk_free AS SELECT 1 AS n;
        CREATE TABLE gp_toolkit.segments (n int); CREATE TABLE odd (n int DEFAULT 1);
        UPDATE pg_class SET relkind = 'o' WHERE relname IN ('odd', 'segments')
        """);
    Introspector pg = Introspector.of(db.connect());
    assertThat(pg.session().version().greenplum()).isEmpty();
    assertThat(toolkit(pg.access().snapshot())).hasSize(2).noneMatch(SecuredObject::system);

    db.execute(BRAND.formatted("7.1.0"));
    boolean greenplum = db.major() == 12;
    Snapshot snapshot = pg.access().snapshot();
    assertThat(snapshot.serverVersion().endsWith(" (Greenplum 7.1.0)")).isEqualTo(greenplum);
    assertThat(pg.session().version())
        .hasToString(snapshot.serverVersion().replaceAll("[a-z]+\\d$", ".0"));
    assertThat(toolkit(snapshot)).hasSize(2).allMatch(object -> object.system() == greenplum);
    assertThat(snapshot.gaps())
        .filteredOn(gap -> gap.kind() == Gap.Kind.RELATION_KIND)
        .flatMap(Gap::objects)
        .map(ObjectId::name)
        .isEqualTo(greenplum ? List.of("odd") : List.of("segments", "odd"));
    assertThat(pg.tables().all())
        .filteredOn(relation -> relation.kind() == Relation.Kind.OTHER)
        .hasSize(greenplum ? 1 : 2);
  }

  private static List<SecuredObject> toolkit(Snapshot snapshot) {
    return snapshot.objects().stream()
        .filter(object -> "gp_toolkit".equals(object.id().schema()))
        .toList();
  }
}
