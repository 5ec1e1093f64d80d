package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsTruncate;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class RlsTruncateTest extends RuleScenario {
  RlsTruncateTest() {
    super(new RlsTruncate());
  }

  @Test
  void noPolicyStopsTruncateOfATableOrItsPartition() throws SQLException {
    sql(
        NOTES
            + """
        CREATE ROLE tenants ROLE app, other; ALTER ROLE other BYPASSRLS; CREATE TABLE plain ();
        CREATE TABLE mail (k int) PARTITION BY LIST (k); CREATE TABLE mail_rest PARTITION OF mail DEFAULT;
        ALTER TABLE mail ENABLE ROW LEVEL SECURITY; GRANT ALL ON notes, plain, mail_rest TO tenants
        """);
    as("app", "BEGIN", "TRUNCATE notes, mail_rest");
    remedy(assertFinds("HIGH public.notes", "HIGH public.mail"));
    assertDenied("app", "TRUNCATE notes");
    assertDenied("app", "TRUNCATE mail_rest");
    assertThat(as("app", "TRUNCATE plain", "DELETE FROM notes")).isEqualTo("1");
    as("other", "TRUNCATE notes");
  }
}
