package io.github.pgintrospect.role;

import static io.github.pgintrospect.object.Failures.assertState;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.name.Identifiers;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@PostgresTest
class RolesTest {
  private static final String ODD = "Odd \"Rôle\".名";

  private static Connection plain;
  private static Roles roles;

  @BeforeAll
  static void schema(Database db) throws SQLException {
    db.execute(
        """
        CREATE ROLE plain LOGIN VALID UNTIL 'infinity';
        CREATE ROLE %1$s NOINHERIT CREATEDB REPLICATION CONNECTION LIMIT 0 VALID UNTIL '2040-01-02 03:04Z';
        CREATE ROLE root SUPERUSER CREATEROLE BYPASSRLS VALID UNTIL '-infinity'; CREATE ROLE team;
        GRANT team TO plain WITH ADMIN OPTION; GRANT root TO team; GRANT team TO %1$s;
        ALTER DATABASE %2$s OWNER TO %1$s;
        CREATE ROLE visitor
        """
            .formatted(Identifiers.quote(ODD), db.name()));
    db.execute("GRANT team TO visitor" + (db.major() >= 16 ? " WITH SET FALSE" : ""));
    db.execute("ALTER ROLE visitor NOINHERIT");
    plain = db.connectAs("plain");
    roles = Introspector.of(plain).roles();
  }

  @Test
  @Tag("core")
  void attributesAreRead() throws SQLException {
    long oid = Sql.number(plain, "SELECT oid FROM pg_roles WHERE rolname = ?", ODD);
    Optional<Instant> expiry = Optional.of(Instant.parse("2040-01-02T03:04:00Z"));
    assertThat(roles.get(ODD))
        .isEqualTo(
            new Role(
                oid, ODD, false, false, false, true, false, true, false, OptionalInt.of(0), expiry))
        .isEqualTo(roles.get(oid));
    assertThat(roles.get(10).name()).isEqualTo(Sql.text(plain, "SELECT pg_get_userbyid(10)"));
    assertThat(roles.get("plain"))
        .matches(r -> r.login() && r.inherit() && !r.predefined())
        .matches(r -> r.validUntil().isEmpty() && r.connectionLimit().isEmpty());
    assertThat(roles.get("root"))
        .matches(r -> r.superuser() && r.createRole() && r.bypassRowSecurity())
        .matches(r -> r.validUntil().orElseThrow().isBefore(Instant.EPOCH));
    assertThat(roles.get("pg_signal_backend").predefined()).isTrue();
    assertThat(roles.all())
        .map(Role::name)
        .isEqualTo(Sql.column(plain, "SELECT rolname FROM pg_roles ORDER BY 1"));
  }

  @ParameterizedTest
  @EnumSource
  @Tag("core")
  void everyPairOfRolesHasTheServersAnswer(RoleRight right, Database db) throws SQLException {
    String mode =
        switch (right) {
          case ADMIN -> "USAGE WITH ADMIN OPTION";
          case SET -> db.major() >= 16 ? "SET" : "MEMBER";
          default -> right.name();
        };
    List<Role> all = roles.all().stream().filter(role -> !role.predefined()).toList();
    for (Role member : all) {
      List<String> above = roles.rolesOf(member.name(), right);
      for (Role role : all) {
        boolean held =
            Sql.bool(plain, "SELECT pg_has_role(?, ?, ?)", member.name(), role.name(), mode);
        assertThat(roles.has(member.name(), role.name(), right)).isEqualTo(held);
        assertThat(roles.has(member.oid(), role.oid(), right)).isEqualTo(held);
        boolean listed = held && !member.equals(role);
        assertThat(above.contains(role.name())).isEqualTo(listed);
        assertThat(roles.membersOf(role.name(), right).contains(member.name())).isEqualTo(listed);
      }
      assertThat(roles.has(member.name(), right))
          .isEqualTo(Sql.bool(plain, "SELECT pg_has_role(?, ?)", member.name(), mode));
    }
  }

  @Test
  void membershipsMeanTheSameOnEveryVersion(Database db) throws SQLException {
    Optional<String> grantor = Optional.of("postgres");
    boolean perGrant = db.major() >= 16;
    assertThat(roles.memberships())
        .filteredOn(membership -> membership.role().equals("team"))
        .containsExactly(
            new Membership("team", ODD, grantor, false, false, true),
            new Membership("team", "plain", grantor, true, true, true),
            new Membership("team", "visitor", grantor, false, perGrant, !perGrant));
    for (Membership membership : roles.memberships()) {
      assertThat(roles.has(membership.member(), membership.role(), RoleRight.USAGE))
          .as("%s", membership)
          .isEqualTo(membership.inherit());
      assertThat(roles.has(membership.member(), membership.role(), RoleRight.SET))
          .isEqualTo(membership.set());
    }
  }

  @Test
  void theDatabasesOwnerIsAnImplicitMemberFrom14(Database db) throws SQLException {
    assertThat(roles.memberships())
        .filteredOn(membership -> membership.role().equals("pg_database_owner"))
        .map(Membership::member)
        .isEqualTo(db.major() >= 14 ? List.of(ODD) : List.of());
  }

  @Test
  void anAbsentRoleThrows() throws SQLException {
    assertThat(roles.find("PLAIN")).isEmpty();
    assertState("42704", "PLAIN", () -> roles.get("PLAIN"));
    assertState("42704", "OID 7", () -> roles.get(7));
    assertState("42704", "ghost", () -> roles.has("ghost", RoleRight.MEMBER));
    assertState("42704", "ghost", () -> roles.has("ghost", "team", RoleRight.MEMBER));
    assertState("42704", "OID 7", () -> roles.has(10, 7, RoleRight.MEMBER));
    assertState("42704", "OID 7", () -> roles.has(7, 10, RoleRight.MEMBER));
    assertState("42704", "ghost", () -> roles.rolesOf("ghost", RoleRight.SET));
    assertState("42704", "ghost", () -> roles.membersOf("ghost", RoleRight.SET));
  }
}
