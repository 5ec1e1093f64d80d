package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.internal.rule.escalation.ServerAccess;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.Test;

class ServerAccessTest extends RuleScenario {
  ServerAccessTest() {
    super(new ServerAccess());
  }

  @Test
  void aLoginReadsTheServersFilesByMembershipOrByGrantingItself() throws SQLException {
    sql(
        """
        CREATE ROLE loaders IN ROLE pg_read_server_files ROLE app;
        CREATE ROLE unused IN ROLE pg_execute_server_program;
        GRANT pg_monitor TO other; CREATE ROLE manager LOGIN CREATEROLE
        """);
    String[] read = {"CREATE TEMP TABLE t (line text)", "COPY t FROM 'PG_VERSION'", "TABLE t"};
    String[] grant = {"BEGIN", "GRANT pg_read_server_files TO manager", read[0], read[1], read[2]};
    assertThat(as("app", read)).isEqualTo(Integer.toString(db.major()));
    assertDenied("other", read);
    if (db.major() >= 16) {
      assertDenied("manager", grant);
      assertFinds("HIGH app");
      sql("GRANT pg_read_server_files TO manager WITH ADMIN TRUE, SET FALSE, INHERIT FALSE");
    }
    assertThat(as("manager", grant)).isEqualTo(Integer.toString(db.major()));
    List<Finding> findings = assertFinds("HIGH app", "HIGH manager");
    if (db.major() >= 16) {
      remedy(findings);
    } else {
      overrule(findings, "managing roles");
    }
    assertDenied("app", read);
    assertDenied("manager", grant);
  }
}
