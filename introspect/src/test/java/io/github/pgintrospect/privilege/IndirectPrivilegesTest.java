package io.github.pgintrospect.privilege;

import static io.github.pgintrospect.object.Failures.assertState;
import static io.github.pgintrospect.privilege.TablePrivilege.SELECT;
import static io.github.pgintrospect.privilege.TablePrivilege.UPDATE;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.role.RoleRight;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Privileges that no grant on the object explains, and grants that give less than they seem to. */
@PostgresTest
class IndirectPrivilegesTest {
  private static Introspector pg;

  @BeforeAll
  static void schema(Database db) throws SQLException {
    db.execute(
        """
        CREATE ROLE root SUPERUSER; CREATE ROLE deputy IN ROLE root; CREATE ROLE reporting LOGIN;
        CREATE SCHEMA sales; CREATE TABLE sales.orders (id serial, total int) PARTITION BY LIST (id);
        CREATE TABLE sales.rest PARTITION OF sales.orders DEFAULT;
        GRANT SELECT, UPDATE ON sales.orders TO reporting
        """);
    pg = Introspector.of(db.connect());
  }

  @Test
  void aGrantCountsWithoutSchemaUsageAndNotOnAPartition() throws SQLException {
    assertThat(pg.privileges().forRole("reporting").onTable("sales.orders").hasAll(SELECT, UPDATE))
        .isTrue();
    assertThat(pg.privileges().forRole("reporting").onSchema("sales").granted()).isEmpty();
    assertThat(pg.privileges().forRole("reporting").onTable("sales.rest").granted()).isEmpty();
  }

  @Test
  void aSuperuserHasEverythingAndItsMemberNothing() throws SQLException {
    assertThat(pg.fresh().privileges().onTable("sales.orders").has(SELECT)).isTrue();
    assertThat(pg.privileges().onColumn("sales.orders", "total").granted())
        .containsExactly(ColumnPrivilege.values());
    assertThat(pg.privileges().forRole("deputy").onTable("sales.orders").granted()).isEmpty();
    assertThat(pg.roles().has("deputy", "root", RoleRight.SET)).isTrue();
  }

  @Test
  void theAllDataRolesReachEveryTableFrom14(Database db) throws SQLException {
    RolePrivileges reader = pg.privileges().forRole("pg_read_all_data");
    RolePrivileges writer = pg.privileges().forRole("pg_write_all_data");
    if (db.major() >= 14) {
      assertThat(reader.onSequence("sales.orders_id_seq").granted())
          .containsExactly(SequencePrivilege.SELECT);
      assertThat(writer.onTable("sales.rest").granted())
          .containsExactly(TablePrivilege.INSERT, UPDATE, TablePrivilege.DELETE);
      assertThat(writer.onTable("pg_class").has(UPDATE)).isFalse();
    } else {
      assertState("42704", "pg_read_all_data", () -> reader.onTable("sales.rest").granted());
    }
  }

  @Test
  void publicMayCreateInSchemaPublicBefore15(Database db) throws SQLException {
    assertThat(pg.privileges().forPublic().onSchema("public").has(SchemaPrivilege.CREATE))
        .isEqualTo(db.major() < 15);
  }

  @Test
  void aRevokeShowsInsideAnOlderSnapshot(Database db) throws SQLException {
    db.execute("CREATE TABLE notes (); GRANT SELECT ON notes TO reporting");
    try (Connection connection = db.connectAs("reporting")) {
      Sql.execute(connection, "BEGIN ISOLATION LEVEL REPEATABLE READ");
      Privileges privileges = Introspector.of(connection).privileges();
      assertThat(privileges.onTable("notes").has(SELECT)).isTrue();
      db.execute("REVOKE SELECT ON notes FROM reporting");
      assertThat(privileges.onTable("notes").has(SELECT)).isFalse();
      assertThat(privileges.check(List.of(PrivilegeCheck.of(SELECT, "notes"))))
          .map(CheckResult::outcome)
          .containsExactly(CheckResult.Outcome.DENIED);
    }
  }
}
