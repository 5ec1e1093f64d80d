package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsUserMetadata;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class RlsUserMetadataTest extends RuleScenario {
  RlsUserMetadataTest() {
    super(new RlsUserMetadata());
  }

  @Test
  void aUserChoosesTheClaimThatThePolicyReads() throws SQLException {
    sql(
        NOTES
            + """
        GRANT SELECT ON notes TO app; CREATE POLICY admins ON notes
        USING (current_setting('request.jwt.claims')::jsonb -> 'user_metadata' ->> 'admin' = 'yes')
        """);
    String claim = "SET request.jwt.claims = '{\"user_metadata\": {\"admin\": \"yes\"}}'";
    assertThat(as("app", claim, "SELECT count(*) FROM notes")).isEqualTo("2");
    assertFinds("HIGH public.notes");
    sql(
        "ALTER POLICY admins ON notes USING (current_setting('request.jwt.claims') ~ 'app_metadata')");
    assertFinds();
  }
}
