package example.leave;

import static org.assertj.core.api.Assertions.assertThat;

import example.proof.Project;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Spring Boot with Flowable and Liquibase. */
@PostgresTest
class LeaveProof {
  @Test
  void theTestsKeepTheRoleRight(Database db, @TempDir Path folder) throws Exception {
    Project project = new Project(db, folder);

    String summary = project.writePolicy(OfficeTest.class, RestartTest.class);
    assertThat(summary).contains("Nothing touched: ").doesNotContain("first start");
    assertThat(project.policy())
        .contains(
            "public.absence: [SELECT, INSERT]",
            "public.databasechangelog: [SELECT]",
            "public.databasechangeloglock: [SELECT, UPDATE]")
        .doesNotContain("holiday");

    project.makeRole();
    assertThat(project.runAsRole(Production.class)).contains("Start 2 has booked 10");

    db.execute("TRUNCATE absence");
    project.edit(Office.class, "VALUES (?, ?)", "SELECT ?, ? FROM holiday LIMIT 1");
    assertThat(project.failures(OfficeTest.class))
        .containsOnlyKeys("approves()")
        .allSatisfy(
            (test, message) ->
                assertThat(message)
                    .containsPattern(
                        "SELECT on table public.holiday, at example.leave.Office.book:\\d+")
                    .contains("public.holiday: [SELECT]"));
  }
}
