package io.github.pgintrospect.usage;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.policy.Policy;
import java.io.IOException;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;

/** The two calls of a test that runs after the migrations. A test would not catch their errors. */
public final class CheckAMigration {
  private CheckAMigration() {}

  public static void main(String[] args) throws IOException, SQLException {
    Policy policy = Policy.fromClassPath("shop-policy.yaml");
    try (Connection connection = DriverManager.getConnection(args[0])) {
      try {
        policy.assertMetBy(connection);
      } catch (AssertionError e) {
        System.out.println(e.getMessage());
      }

      Audit sales = Audit.defaults().withFilter(AccessFilter.DEFAULT.withSchemas("sales"));
      try {
        policy.audit(sales, connection).assertNoFindings(Severity.HIGH);
      } catch (AssertionError e) {
        System.out.println(e.getMessage());
      }
    }
  }
}
