package io.github.pgintrospect.privilege;

import static io.github.pgintrospect.object.Failures.assertState;
import static io.github.pgintrospect.session.OlderServer.assertNeeds;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.session.OlderServer;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.RoundTrips;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;
import org.junit.jupiter.params.provider.ValueSource;

@PostgresTest
@Tag("core")
class PrivilegesTest {
  static final List<Sample> SAMPLES = Sample.ALL;
  private static final long ABSENT = 3_999_999_999L;

  private static Connection admin;
  private static Connection plain;
  private static Privileges privileges;

  @BeforeAll
  static void schema(Database db) throws SQLException {
    Sample.create(db);
    admin = db.connect();
    plain = db.connectAs("plain", RoundTrips.PROPERTY);
    privileges = Introspector.of(plain).privileges();
  }

  @ParameterizedTest
  @FieldSource("SAMPLES")
  void everyFormOfQuestionGivesTheServersAnswer(Sample sample, Database db) throws SQLException {
    if (db.major() < sample.since()) {
      ObjectPrivileges<Privilege> object = sample.on(privileges, sample.byName());
      assertNeeds(sample.since(), () -> object.has(sample.kind().privileges().get(0)));
      assertNeeds(sample.since(), object::granted);
      return;
    }
    for (String role : Sample.ROLES) {
      List<RolePrivileges> views = new ArrayList<>(List.of(privileges.forRole(role)));
      views.add(
          switch (role) {
            case "public" -> privileges.forPublic();
            case "plain" -> privileges;
            default ->
                privileges.forRole(
                    Sql.number(admin, "SELECT oid FROM pg_roles WHERE rolname = ?", role));
          });
      for (boolean option : List.of(false, true)) {
        List<Privilege> expected = new ArrayList<>();
        List<Privilege> all = sample.kind().privileges(db.major());
        for (Privilege privilege : all) {
          if (sample.serverSays(admin, role, privilege, option)) {
            expected.add(privilege);
          }
        }
        for (RolePrivileges view : views) {
          for (ObjectRef ref : List.of(sample.byName(), sample.byOid(admin))) {
            ObjectPrivileges<Privilege> object = sample.on(view, ref);
            assertHolds(option ? object.withGrantOption() : object, all, expected);
          }
        }
      }
    }
  }

  private static void assertHolds(
      ObjectPrivileges<Privilege> object, List<Privilege> all, List<Privilege> expected)
      throws SQLException {
    assertThat(object.granted()).as("%s", object).containsExactlyElementsOf(expected);
    for (Privilege privilege : all) {
      assertThat(object.has(privilege)).as("%s", object).isEqualTo(expected.contains(privilege));
    }
  }

  @ParameterizedTest
  @FieldSource("SAMPLES")
  void anAbsentObjectOrRoleThrowsEvenForASuperuser(Sample sample, Database db) throws SQLException {
    Privileges root = Introspector.of(admin).privileges();
    Privilege first = sample.kind().privileges().get(0);
    if (db.major() < sample.since()) {
      assertNeeds(sample.since(), () -> root.require(sample.check(first, sample.byName())));
      return;
    }
    String state =
        switch (sample.kind()) {
          case TABLE, COLUMN, SEQUENCE -> "42P01";
          case SCHEMA -> "3F000";
          case DATABASE -> "3D000";
          case ROUTINE -> "42883";
          default -> "42704";
        };
    List<ObjectRef> absent =
        switch (sample.kind()) {
          case PARAMETER -> List.of(ObjectRef.sql("nowhere"));
          case LARGE_OBJECT -> List.of(ObjectRef.oid(ABSENT));
          default ->
              List.of(
                  ObjectRef.sql(sample.kind() == ObjectKind.ROUTINE ? "nowhere()" : "nowhere"),
                  ObjectRef.oid(ABSENT),
                  ObjectRef.sql("" + ABSENT));
        };
    for (ObjectRef ref : absent) {
      ObjectPrivileges<Privilege> object = sample.on(root, ref);
      assertState(state, ref.toString(), () -> object.has(first));
      assertState(state, ref.toString(), object::granted);
      assertState(state, ref.toString(), object::acl);
      assertThat(root.check(List.of(sample.check(first, ref))).get(0).outcome())
          .isEqualTo(CheckResult.Outcome.NO_SUCH_OBJECT);
    }
    ObjectRef present = sample.byName();
    assertState("42704", "ghost", () -> sample.on(root.forRole("ghost"), present).has(first));
    assertState("42704", "" + ABSENT, () -> sample.on(root.forRole(ABSENT), present).has(first));
    assertState("42704", "OID 0", () -> sample.on(root.forRole(0), present).granted());
  }

  @ParameterizedTest
  @ValueSource(strings = {"ID", "gone", "........pg.dropped.3........"})
  void anAbsentOrDroppedColumnThrows(String column) throws SQLException {
    for (ObjectRef table : List.of(SAMPLES.get(0).byName(), SAMPLES.get(0).byOid(admin))) {
      assertState("42703", column, () -> privileges.onColumn(table, column).granted());
      assertState("42703", column, () -> privileges.onColumn(table, column).acl());
    }
  }

  @Test
  void hasAllNeedsEachAndHasAnyOneInOneRoundTrip() throws SQLException {
    ObjectPrivileges<TablePrivilege> table = privileges.onTable(Sample.TABLE);
    int trips =
        RoundTrips.of(
            () -> {
              assertThat(table.hasAll(TablePrivilege.SELECT, TablePrivilege.TRIGGER)).isTrue();
              assertThat(table.hasAll(TablePrivilege.SELECT, TablePrivilege.UPDATE)).isFalse();
              assertThat(table.hasAny(TablePrivilege.UPDATE, TablePrivilege.SELECT)).isTrue();
              assertThat(table.hasAny(TablePrivilege.UPDATE, TablePrivilege.DELETE)).isFalse();
              assertThat(table.has(TablePrivilege.UPDATE)).isFalse();
              Set<ColumnPrivilege> any = privileges.onAnyColumn(Sample.TABLE).granted();
              assertThat(any).containsExactly(ColumnPrivilege.SELECT, ColumnPrivilege.UPDATE);
            });
    assertThat(trips).isEqualTo(6);
  }

  @Test
  void aRoutineNeedsItsArgumentTypesOnlyIfItIsOverloaded() throws SQLException {
    ObjectRef bare = ObjectRef.exact(Sample.NAME, Sample.NAME);
    String full = Sample.TABLE + "(int, varchar)";
    RoutinePrivilege execute = RoutinePrivilege.EXECUTE;
    assertThat(privileges.onRoutine(bare).has(execute)).isFalse();
    assertThat(privileges.forRole("heir").onRoutine(bare).granted()).containsExactly(execute);
    assertThat(privileges.onRoutine(bare).acl()).isEqualTo(privileges.onRoutine(full).acl());
    assertState("42725", "abs", () -> privileges.onRoutine("abs").has(execute));
    assertState("42725", "abs", () -> privileges.onRoutine("abs").acl());
    assertState("42883", "-", () -> privileges.forRole("postgres").onRoutine("-").has(execute));

    PrivilegeCheck check = PrivilegeCheck.of(execute, bare);
    List<CheckResult> results =
        privileges.check(List.of(check, check.forRole("heir"), PrivilegeCheck.of(execute, "abs")));
    assertThat(results)
        .map(CheckResult::outcome)
        .containsExactly(
            CheckResult.Outcome.DENIED,
            CheckResult.Outcome.GRANTED,
            CheckResult.Outcome.NO_SUCH_OBJECT);
    assertThat(results.get(2))
        .hasToString(
            "EXECUTE ON ROUTINE abs: the object does not exist, or needs its argument types");
  }

  @Test
  void maintainNeedsVersion17(Database db) throws SQLException {
    ObjectPrivileges<TablePrivilege> table = privileges.forRole("postgres").onTable(Sample.TABLE);
    if (db.major() >= 17) {
      assertThat(table.hasAll(TablePrivilege.SELECT, TablePrivilege.MAINTAIN)).isTrue();
    } else {
      assertNeeds(17, () -> table.has(TablePrivilege.MAINTAIN));
      assertNeeds(17, () -> table.hasAny(TablePrivilege.SELECT, TablePrivilege.MAINTAIN));
    }
  }

  @Test
  void aTableInAClosedSchemaIsAskedAboutByOid() throws SQLException {
    long oid = Sql.number(admin, "SELECT 'closed.t'::regclass::oid");
    assertState("42501", "closed", () -> privileges.onTable("closed.t").granted());
    assertThat(privileges.onTable(ObjectRef.oid(oid)).has(TablePrivilege.SELECT)).isTrue();
  }

  @Test
  void anOwnerKeepsTheGrantOptionOfWhatItRevokedFromItself(Database db) throws SQLException {
    db.execute("CREATE TABLE own (); ALTER TABLE own OWNER TO plain; REVOKE ALL ON own FROM plain");
    assertThat(privileges.onTable("own").granted()).isEmpty();
    assertThat(privileges.onTable("own").withGrantOption().has(TablePrivilege.SELECT)).isTrue();
    assertThat(privileges.onTable("own").acl().items()).isEmpty();
  }

  @Test
  void longNamesAreTruncatedAsTheServerDoes(Database db) throws SQLException {
    String name = "é".repeat(40);
    db.execute(
        "CREATE ROLE @; CREATE SCHEMA @ AUTHORIZATION @ CREATE TABLE @ (@ int)".replace("@", name));
    RolePrivileges role = Introspector.of(admin).privileges().forRole(name);
    assertThat(role.onSchema(name).has(SchemaPrivilege.CREATE)).isTrue();
    assertThat(role.onColumn(ObjectRef.exact(name, name), name).granted()).hasSize(4);
    role.require(
        PrivilegeCheck.of(SchemaPrivilege.CREATE, name),
        PrivilegeCheck.of(ColumnPrivilege.UPDATE, ObjectRef.exact(name, name), name));
  }

  @Test
  void aDottedNameIsNoSchemaUnlessQuoted(Database db) throws SQLException {
    db.execute("CREATE SCHEMA \"public.x\"");
    assertState("3F000", "public.x", () -> privileges.onSchema("public.x").granted());
    assertThat(privileges.onSchema(ObjectRef.exact("public.x")).granted()).isEmpty();
  }

  @Test
  void rowSecurityIsActiveOnlyForThoseItLimits(Database db) throws SQLException {
    db.execute("CREATE TABLE guarded (); ALTER TABLE guarded ENABLE ROW LEVEL SECURITY");
    if (db.major() < 12) {
      OlderServer.assertNeeds(12, () -> privileges.isRowSecurityActive("guarded"));
      return;
    }
    assertThat(privileges.isRowSecurityActive("guarded"))
        .isEqualTo(Sql.bool(plain, "SELECT row_security_active('guarded')"))
        .isTrue();
    assertThat(privileges.isRowSecurityActive(Sample.TABLE)).isFalse();
    assertThat(Introspector.of(admin).privileges().isRowSecurityActive("guarded")).isFalse();
    assertState("42P01", "" + ABSENT, () -> privileges.isRowSecurityActive(ObjectRef.oid(ABSENT)));
  }

  @Test
  void aFailedQuestionLeavesTheTransactionUsable(Database db) throws SQLException {
    Connection connection = db.connectAs("plain");
    connection.setAutoCommit(false);
    Sql.execute(connection, "SET LOCAL application_name = 'kept'");
    Privileges asked = Introspector.of(connection).privileges();
    assertState("42P01", "nowhere", () -> asked.onTable("nowhere").granted());
    assertState("42809", "pg_class", () -> asked.onSequence("pg_class").granted());
    assertState("42602", "name", () -> asked.onTable("a b").granted());
    assertThat(Sql.text(connection, "SHOW application_name")).isEqualTo("kept");
    connection.close();
  }
}
