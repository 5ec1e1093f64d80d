package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.audit.internal.rule.escalation.ProviderAdmin;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class ProviderAdminTest extends RuleScenario {
  ProviderAdminTest() {
    super(new ProviderAdmin());
  }

  @Test
  void eachServicesRoleIsFoundThroughAGroup() throws SQLException {
    List<String> expected = new ArrayList<>();
    for (String admin :
        List.of(
            "rds_superuser",
            "cloudsqlsuperuser",
            "alloydbsuperuser",
            "azure_pg_admin",
            "neon_superuser",
            "supabase_admin")) {
      sql(
          "CREATE ROLE %s; CREATE ROLE of_%1$s IN ROLE %1$s; CREATE ROLE in_%1$s LOGIN IN ROLE of_%1$s"
              .formatted(admin));
      expected.add("HIGH in_" + admin);
    }
    overrule(assertFinds(expected.toArray(String[]::new)), "administration");
    assertDenied("in_rds_superuser", "SET ROLE rds_superuser");
  }
}
