package io.github.pgintrospect.usage;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.junit.LeastPrivilege;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.Statement;
import org.junit.jupiter.api.Test;

/** Add a statement to {@link OrderDesk}, and this test fails until the policy allows it. */
@PostgresTest
@LeastPrivilege(role = "order_desk", policy = "order-desk.yaml", failOnUnanalysed = true)
class OrderDeskTest {
  @Test
  void marksAnOrderAsPaid(Database db) throws Exception {
    db.execute(Files.readString(Path.of("src/main/resources/shop.sql")));
    try (Connection owner = DriverManager.getConnection(db.wrappedUrl(), "postgres", "");
        Statement fixture = owner.createStatement()) {
      // The test runs this itself, so the role needs no INSERT.
      fixture.execute("INSERT INTO sales.orders (id, customer) VALUES (7, 30000)");

      assertThat(new OrderDesk(owner).markPaid(7)).isTrue();
    }
  }
}
