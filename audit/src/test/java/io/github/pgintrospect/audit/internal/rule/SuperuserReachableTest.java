package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.internal.rule.escalation.SuperuserReachable;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.Test;

class SuperuserReachableTest extends RuleScenario {
  SuperuserReachableTest() {
    super(new SuperuserReachable());
  }

  @Test
  void everyChainOfMembershipsIsFoundAndCut() throws SQLException {
    sql(
        """
        CREATE ROLE boss SUPERUSER; CREATE ROLE team NOINHERIT IN ROLE boss ROLE app;
        CREATE ROLE oncall IN ROLE boss ROLE app; CREATE ROLE unused IN ROLE boss;
        """);
    assertThat(as("app", "SET ROLE boss", "SHOW is_superuser")).isEqualTo("on");
    List<Finding> findings = assertFinds("HIGH app");
    assertThat(findings.get(0).path())
        .containsExactly(
            "app can SET ROLE to oncall, which can SET ROLE to boss",
            "app can SET ROLE to team, which can SET ROLE to boss");
    remedy(findings);
    assertDenied("app", "SET ROLE boss");
  }

  @Test
  void aLoginGrantsItselfAMemberOfASuperuser() throws SQLException {
    sql("CREATE ROLE boss SUPERUSER; CREATE ROLE team IN ROLE boss");
    if (db.major() >= 16) {
      sql(
          """
          GRANT team TO app WITH ADMIN TRUE, SET FALSE, INHERIT FALSE;
          GRANT boss TO other WITH ADMIN TRUE, SET FALSE; ALTER ROLE other CREATEROLE
          """);
    } else {
      sql("ALTER ROLE app CREATEROLE");
    }
    String[] climb = {"BEGIN", "GRANT team TO app", "SET ROLE boss", "SHOW is_superuser"};
    assertThat(as("app", climb)).isEqualTo("on");
    assertDenied("other", "GRANT boss TO other");
    assertDenied("other", "GRANT team TO other");
    if (db.major() >= 16) {
      remedy(assertFinds("HIGH app"));
    } else {
      overrule(assertFinds("HIGH app"), "managing roles");
    }
    assertDenied("app", climb);
  }

  @Test
  void aGrantToPublicDoesNotStandInForOneThatComesWithTheMembership() throws SQLException {
    sql(
        """
        CREATE ROLE chief SUPERUSER; GRANT chief TO app;
        CREATE TABLE pins (n int); GRANT INSERT ON pins TO chief, PUBLIC
        """);
    assertFinds("HIGH app");
    runAll();
    assertDenied("other", "INSERT INTO pins VALUES (1)");
    assertThat(as("app", "INSERT INTO pins VALUES (1)")).isEqualTo("1");
  }
}
