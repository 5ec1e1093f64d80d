package io.github.pgintrospect.privilege;

import static io.github.pgintrospect.object.Failures.assertState;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.RoundTrips;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@PostgresTest
@Tag("core")
class BatchTest {
  private static Connection admin;
  private static Privileges privileges;

  @BeforeAll
  static void schema(Database db) throws SQLException {
    Sample.create(db);
    admin = db.connect();
    privileges = Introspector.of(db.connectAs("plain", RoundTrips.PROPERTY)).privileges();
  }

  @Test
  void aThousandMixedChecksEqualTheServersInOneRoundTrip(Database db) throws SQLException {
    List<CheckResult> expected = new ArrayList<>();
    for (Sample sample : Sample.ALL.stream().filter(s -> s.since() <= db.major()).toList()) {
      List<ObjectRef> refs = List.of(sample.byName(), sample.byOid(admin));
      for (Privilege privilege : sample.kind().privileges(db.major())) {
        for (String role : Sample.ROLES) {
          for (boolean option : List.of(false, true)) {
            boolean held = sample.serverSays(admin, role, privilege, option);
            for (ObjectRef ref : refs) {
              PrivilegeCheck check = sample.check(privilege, ref);
              check = option ? check.withGrantOption() : check;
              CheckResult.Outcome outcome =
                  held ? CheckResult.Outcome.GRANTED : CheckResult.Outcome.DENIED;
              expected.add(new CheckResult(check.forRole(role), outcome));
              if (role.equals("plain") || role.equals("public")) {
                expected.add(
                    new CheckResult(role.equals("plain") ? check : check.forPublic(), outcome));
              }
            }
          }
        }
      }
    }
    Collections.shuffle(expected, new Random(1));
    List<PrivilegeCheck> checks = expected.stream().map(CheckResult::check).toList();
    assertThat(checks).hasSizeGreaterThan(900);
    assertThat(RoundTrips.of(() -> assertThat(privileges.check(checks)).isEqualTo(expected)))
        .isEqualTo(1);
  }

  @Test
  void requireListsEverythingMissingInOneRoundTrip() throws SQLException {
    List<PrivilegeCheck> checks =
        List.of(
            PrivilegeCheck.of(SequencePrivilege.USAGE, "counter"),
            PrivilegeCheck.of(SequencePrivilege.USAGE, "counter").withGrantOption(),
            PrivilegeCheck.of(SequencePrivilege.USAGE, "pg_class"),
            PrivilegeCheck.of(TablePrivilege.SELECT, "nowhere.t"),
            PrivilegeCheck.of(TablePrivilege.SELECT, "\"closed\" . t"),
            PrivilegeCheck.of(RoutinePrivilege.EXECUTE, "CLOSED.f(int)"),
            PrivilegeCheck.of(ColumnPrivilege.UPDATE, "pg_class", "Nope"),
            PrivilegeCheck.of(ColumnPrivilege.UPDATE, "pg_class").forPublic(),
            PrivilegeCheck.of(SchemaPrivilege.USAGE, "public").forRole("Ghost"));
    int trips =
        RoundTrips.of(
            () -> {
              MissingPrivilegesException e =
                  catchThrowableOfType(
                      MissingPrivilegesException.class, () -> privileges.require(checks));
              assertThat(e.getSQLState()).isEqualTo("42501");
              assertThat(e.failures()).map(CheckResult::check).isEqualTo(checks.subList(1, 9));
              assertThat(e.getMessage())
                  .isEqualTo(
                      """
                      Required privileges are missing:
                        USAGE ON SEQUENCE counter WITH GRANT OPTION: not granted
                        USAGE ON SEQUENCE pg_class: the object does not exist
                        SELECT ON TABLE nowhere.t: the object does not exist
                        SELECT ON TABLE "closed" . t: the current user has no USAGE on the schema
                        EXECUTE ON ROUTINE CLOSED.f(int): the current user has no USAGE on the schema
                        UPDATE ("Nope") ON TABLE pg_class: the object does not exist
                        UPDATE (any column) ON TABLE pg_class for PUBLIC: not granted
                        USAGE ON SCHEMA public for "Ghost": the role does not exist\
                      """);
            });
    assertThat(trips).isEqualTo(1);
  }

  @Test
  void aNameThatTheServerRefusesDoesNotHideTheOtherAnswers(Database db) throws SQLException {
    Connection connection = db.connectAs("plain");
    connection.setAutoCommit(false);
    Sql.execute(connection, "SELECT 1");
    List<PrivilegeCheck> malformed =
        List.of(
            PrivilegeCheck.of(TablePrivilege.SELECT, "a b"),
            PrivilegeCheck.of(TablePrivilege.SELECT, ""),
            PrivilegeCheck.of(TablePrivilege.SELECT, "99999999999"),
            PrivilegeCheck.of(TablePrivilege.SELECT, "other_db.a.b"),
            PrivilegeCheck.of(TablePrivilege.SELECT, "a.b.c.d"),
            PrivilegeCheck.of(TypePrivilege.USAGE, "a b c"),
            PrivilegeCheck.of(TypePrivilege.USAGE, "varchar(0)"),
            PrivilegeCheck.of(SchemaPrivilege.USAGE, "\"open"),
            PrivilegeCheck.of(RoutinePrivilege.EXECUTE, "f(nowhere)"),
            PrivilegeCheck.of(RoutinePrivilege.EXECUTE, "f"));
    List<PrivilegeCheck> checks = new ArrayList<>(malformed);
    checks.add(PrivilegeCheck.of(RoutinePrivilege.EXECUTE, "f(closed.t)"));
    checks.add(PrivilegeCheck.of(SequencePrivilege.USAGE, "counter"));

    List<CheckResult.Outcome> expected =
        new ArrayList<>(Collections.nCopies(malformed.size(), CheckResult.Outcome.NO_SUCH_OBJECT));
    expected.addAll(List.of(CheckResult.Outcome.LOOKUP_DENIED, CheckResult.Outcome.GRANTED));
    assertThat(Introspector.of(connection).privileges().check(checks))
        .map(CheckResult::outcome)
        .isEqualTo(expected);
    assertThat(Sql.number(connection, "SELECT 1")).isEqualTo(1);
    connection.close();
  }

  @Test
  void aCheckWithoutARoleIsAboutTheRoleOfTheView() throws SQLException {
    PrivilegeCheck insert = PrivilegeCheck.of(TablePrivilege.INSERT, Sample.TABLE);
    List<PrivilegeCheck> checks = List.of(insert, insert.forRole("plain"));
    long heir = Sql.number(admin, "SELECT 'heir'::regrole::oid");
    for (RolePrivileges view : List.of(privileges.forRole("heir"), privileges.forRole(heir))) {
      assertThat(view.check(checks)).map(CheckResult::isGranted).containsExactly(true, false);
    }
    assertThat(privileges.forRole(1).check(checks))
        .map(CheckResult::outcome)
        .containsExactly(CheckResult.Outcome.NO_SUCH_ROLE, CheckResult.Outcome.DENIED);
  }

  @Test
  void aSessionWithoutNullsInArraysGetsTheSameAnswers(Database db) throws SQLException {
    Connection connection = db.connectAs("plain", "preferQueryMode=simple");
    Sql.execute(connection, "SET array_nulls = off");
    assertThat(
            Introspector.of(connection)
                .privileges()
                .check(List.of(PrivilegeCheck.of(SequencePrivilege.USAGE, "counter"))))
        .map(CheckResult::outcome)
        .containsExactly(CheckResult.Outcome.GRANTED);
  }

  @Test
  void aRevokedCatalogIsAnErrorAndNoOutcome(Database db) throws SQLException {
    db.execute("REVOKE SELECT ON pg_proc FROM PUBLIC");
    try {
      assertState(
          "42501",
          "pg_proc",
          () ->
              privileges.check(
                  List.of(PrivilegeCheck.of(RoutinePrivilege.EXECUTE, ObjectRef.oid(1299)))));
    } finally {
      db.execute("GRANT SELECT ON pg_proc TO PUBLIC");
    }
  }

  @Test
  void namesAreAnsweredAsBeforeWhenEveryCatalogIsClosed(Database db) throws SQLException {
    List<PrivilegeCheck> checks = new ArrayList<>();
    for (Sample sample : Sample.ALL) {
      if (sample.since() <= db.major()
          && sample.kind() != ObjectKind.ROUTINE
          && sample.kind() != ObjectKind.LARGE_OBJECT) {
        Privilege privilege = sample.kind().privileges(db.major()).iterator().next();
        PrivilegeCheck check = sample.check(privilege, sample.byName());
        checks.addAll(List.of(check, check.forRole("heir"), check.forRole("Ghost")));
        for (String absent : List.of("nothing", "a b", "closed.t", "information_schema.tables")) {
          checks.add(sample.check(privilege, ObjectRef.sql(absent)).forPublic());
        }
      }
    }
    List<CheckResult> open = privileges.check(checks);
    assertThat(open).map(CheckResult::outcome).contains(CheckResult.Outcome.values());
    String catalogs =
        Sql.text(
            admin,
            """
            SELECT string_agg(relname, ', ') FROM pg_class
            WHERE relnamespace = 11 AND relkind IN ('r', 'v')
              AND has_table_privilege('public', oid, 'SELECT') AND relname <> ALL (?::name[])
            """,
            // Before 10 a role and a schema are looked up in these.
            db.major() >= 10 ? "{}" : "{pg_roles,pg_namespace}");
    db.execute("REVOKE SELECT ON " + catalogs + " FROM PUBLIC");
    try {
      assertThat(privileges.check(checks)).containsExactlyElementsOf(open);
      List<PrivilegeCheck> tables =
          List.of(
              PrivilegeCheck.of(TablePrivilege.SELECT, Sample.TABLE),
              PrivilegeCheck.of(TablePrivilege.SELECT, "nothing"));
      assertThat(RoundTrips.of(() -> privileges.check(tables))).isOne();
    } finally {
      db.execute("GRANT SELECT ON " + catalogs + " TO PUBLIC");
    }
  }

  @Test
  void anEmptyBatchAsksNothing() throws SQLException {
    assertThat(RoundTrips.of(() -> privileges.require())).isZero();
  }

  @Test
  void aCheckWhosePartsDoNotFitIsRefused() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> PrivilegeCheck.of(LargeObjectPrivilege.SELECT, "photo"))
        .withMessageContaining("photo");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> PrivilegeCheck.of(ParameterPrivilege.SET, ObjectRef.oid(5)));
  }
}
