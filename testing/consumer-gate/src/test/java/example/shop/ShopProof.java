package example.shop;

import static org.assertj.core.api.Assertions.assertThat;

import example.proof.Project;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Spring Boot with Hibernate, Flyway and Quartz. */
@PostgresTest
class ShopProof {
  @Test
  void theTestsKeepTheRoleRight(Database db, @TempDir Path folder) throws Exception {
    Project project = new Project(db, folder);

    String summary = project.writePolicy(OrdersTest.class, ReportsTest.class, SliceTest.class);
    assertThat(summary)
        .contains("Nothing touched: ", "table public.refund")
        .contains("The test flushed changes that need INSERT on table public.product")
        .doesNotContain("first start");
    assertThat(project.policy())
        .contains(
            "public.flyway_schema_history: [SELECT]",
            "public.product: [SELECT]",
            "public.product_seq: [SELECT]",
            "public.purchase: [SELECT, INSERT, UPDATE]",
            "public.qrtz_triggers: [SELECT, INSERT, UPDATE, DELETE]")
        .doesNotContain("refund");

    project.makeRole();
    assertThat(project.runAsRole(Production.class)).contains("Start 2 has sold 2");

    db.execute("TRUNCATE purchase");
    project.edit(
        Till.class, "FROM purchase", "FROM purchase WHERE id NOT IN (SELECT purchase FROM refund)");
    project.removeFromPolicy("flyway_schema_history");
    Map<String, String> failures =
        project.failures(ContextTest.class, OrdersTest.class, ReportsTest.class);
    assertThat(failures).containsOnlyKeys("countsASale()", "countsNothing()", "OrdersTest");
    assertThat(List.of(failures.get("countsASale()"), failures.get("countsNothing()")))
        .allSatisfy(
            message ->
                assertThat(message)
                    .containsPattern(
                        "SELECT on table public.refund, at example.shop.Till.sales:\\d+")
                    .contains("public.refund: [SELECT]"));
    assertThat(failures.get("OrdersTest")).contains("public.flyway_schema_history: [SELECT]");
  }
}
