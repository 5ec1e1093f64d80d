package io.github.pgintrospect.access;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.role.RoleRight;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Rights over roles on a random graph of memberships, against what the server lets a role do. */
@PostgresTest
class RoleRightsTest {
  private Connection admin;

  @Test
  void theAnswerIsTheServersAndTheSqlMendsANo(Database db) throws SQLException {
    admin = db.connect();
    Random random = new Random(5);
    List<String> roles = IntStream.range(0, 7).mapToObj(i -> "r" + i).toList();
    for (String role : roles) {
      String attribute =
          role.equals("r6")
              ? "SUPERUSER"
              : role.equals("r2") ? "CREATEROLE" : random.nextInt(3) == 0 ? "NOINHERIT" : "";
      Sql.execute(admin, "CREATE ROLE " + role + " " + attribute);
    }
    Sql.execute(admin, "CREATE ROLE outsider");
    for (int i = 0; i < 9; i++) {
      int member = random.nextInt(5);
      String options =
          db.major() >= 16
              ? "WITH ADMIN %s, INHERIT %s, SET %s"
                  .formatted(random.nextInt(3) == 0, random.nextBoolean(), random.nextBoolean())
              : random.nextInt(3) == 0 ? "WITH ADMIN OPTION" : "";
      Sql.execute(
          admin,
          "GRANT r%d TO r%d %s"
              .formatted(member + 1 + random.nextInt(6 - member), member, options));
    }
    AccessModel model =
        AccessModel.of(
            Introspector.of(admin)
                .access()
                .snapshot(SnapshotOptions.defaults().withFocus("SET", "role r0")));

    int mended = 0;
    for (RoleRight right : RoleRight.values()) {
      for (String target : roles) {
        List<String> holders =
            model.who(right, target).stream().map(RoleExplanation::role).toList();
        for (String role : roles.stream().filter(other -> !other.equals(target)).toList()) {
          RoleExplanation why = model.why(role, right, target);
          assertThat(why.allowed())
              .as("%s", why)
              .isEqualTo(has(why, List.of()))
              .isEqualTo(holders.contains(role));
          if (!why.sql().isEmpty()) {
            assertThat(has(why, why.sql())).as("%s", why).isTrue();
            mended++;
          }
        }
      }
    }
    assertThat(mended).isGreaterThan(40);
  }

  private boolean has(RoleExplanation why, List<String> first) throws SQLException {
    Sql.execute(
        admin,
        "BEGIN;" + String.join(";", first) + ";SET LOCAL SESSION AUTHORIZATION " + why.role());
    try {
      return switch (why.right()) {
        case MEMBER, USAGE ->
            Sql.bool(admin, "SELECT pg_has_role(?, ?)", why.target(), why.right().name());
        case SET ->
            catchThrowable(() -> Sql.execute(admin, "SET LOCAL ROLE " + why.target())) == null;
        case ADMIN ->
            catchThrowable(() -> Sql.execute(admin, "GRANT " + why.target() + " TO outsider"))
                == null;
      };
    } finally {
      Sql.execute(admin, "ROLLBACK");
    }
  }
}
