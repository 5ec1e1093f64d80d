package io.github.pgintrospect.access;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.Test;

@PostgresTest
class WhoTest {
  @Test
  void holdersAndThoseWhoCanSetOneAreTheServers(Database db) throws SQLException {
    new RandomCatalog(db, 11, 3);
    Connection admin = db.connect();
    String owner = Sql.text(admin, "SELECT relowner::regrole FROM pg_class WHERE relname = 'far'");
    db.execute("CREATE ROLE spare NOINHERIT IN ROLE " + owner);
    AccessModel model = AccessModel.of(Introspector.of(admin).access().snapshot());
    int switches = 0;
    for (SecuredObject table : model.snapshot().objects()) {
      if (table.system() || table.relation() == null) {
        continue;
      }
      String oid =
          Sql.text(
              admin,
              "SELECT c.oid FROM pg_class c, pg_namespace n"
                  + " WHERE n.oid = relnamespace AND nspname = ? AND relname = ?",
              table.id().schema(),
              table.id().name());
      Holders who = model.who("UPDATE", table.id());
      List<String> holders = who.permissions().stream().map(Permission::role).toList();
      assertThat(holders)
          .containsExactlyInAnyOrderElementsOf(
              Sql.column(
                  admin,
                  """
                  SELECT r FROM (SELECT rolname FROM pg_roles UNION SELECT 'public') x (r)
                  WHERE has_table_privilege(r, ?::oid, 'UPDATE')
                  """,
                  oid));
      List<String> others =
          who.afterSetRole().stream()
              .map(SetRolePermission::role)
              .filter(role -> !holders.contains(role))
              .toList();
      assertThat(others)
          .containsExactlyInAnyOrderElementsOf(
              Sql.column(
                  admin,
                  """
                  SELECT DISTINCT m.rolname FROM pg_roles m, pg_roles r
                  WHERE pg_has_role(m.oid, r.oid, ?) AND has_table_privilege(r.oid, ?::oid, 'UPDATE')
                    AND NOT has_table_privilege(m.oid, ?::oid, 'UPDATE')
                  """,
                  db.major() >= 16 ? "SET" : "MEMBER",
                  oid,
                  oid));
      switches += others.size();
    }
    assertThat(switches).isPositive();
  }

  @Test
  void aHolderThatCannotUseItsGrantIsMarked(Database db) throws SQLException {
    db.execute("CREATE ROLE app LOGIN; CREATE SCHEMA s CREATE TABLE t () GRANT SELECT ON t TO app");
    AccessModel model = AccessModel.of(Introspector.of(db.connect()).access().snapshot());
    assertThat(model.who("select", model.resolve("select", "s.t")).permissions())
        .filteredOn(row -> !row.blockedBy().isEmpty())
        .extracting(Permission::role, Permission::blockedBy)
        .containsExactly(tuple("app", List.of(Blocker.NO_SCHEMA_USAGE)));
    assertThatThrownBy(() -> Sql.execute(db.connectAs("app"), "TABLE s.t"))
        .hasMessageContaining("permission denied for schema s");
  }

  @Test
  void futureAccessIsWhatANewTableGets(Database db) throws SQLException {
    db.execute(
        """
        CREATE ROLE app; CREATE ROLE readers ROLE app; CREATE ROLE writer; CREATE SCHEMA s;
        ALTER DEFAULT PRIVILEGES GRANT INSERT ON TABLES TO writer WITH GRANT OPTION;
        ALTER DEFAULT PRIVILEGES IN SCHEMA s GRANT SELECT ON TABLES TO readers; CREATE TABLE s.t ()
        """);
    AccessModel model = AccessModel.of(Introspector.of(db.connect()).access().snapshot());
    assertThat(
            model
                .futurePermissions(AccessFilter.DEFAULT)
                .filter(row -> "s".equals(row.objects().schema()))
                .map(row -> row.role() + row.privilege() + row.grantable()))
        .hasSize(3)
        .isEqualTo(
            model
                .permissions(AccessFilter.DEFAULT.withSchemas("s"))
                .map(row -> row.role() + row.privilege() + row.grantable())
                .toList());
  }
}
