package io.github.pgintrospect.stacks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.PlanOptions;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.io.OutputStream;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.util.Map;
import liquibase.Scope;
import liquibase.command.CommandScope;
import liquibase.logging.core.NoOpLogService;
import liquibase.resource.DirectoryResourceAccessor;
import liquibase.ui.LoggerUIService;
import org.flywaydb.core.Flyway;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A script without a transaction of its own is applied whole with its migration, or not at all. */
@PostgresTest
class ScriptInMigrationTest {
  private static final String OPEN =
      "SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace AND has_table_privilege('public', oid, 'SELECT') ORDER BY 1";

  private interface Tool {
    void migrate(String sql) throws Exception;
  }

  @Test
  void inFlyway(Database db, @TempDir Path folder) throws Exception {
    prove(
        db,
        sql -> {
          Files.writeString(folder.resolve("V1__remedies.sql"), sql);
          Flyway.configure()
              .dataSource(db.url(), "postgres", "")
              .schemas("history")
              .locations("filesystem:" + folder)
              .load()
              .migrate();
        });
  }

  @Test
  void inLiquibase(Database db, @TempDir Path folder) throws Exception {
    prove(
        db,
        sql -> {
          Files.writeString(
              folder.resolve("remedies.sql"),
              "--liquibase formatted sql\n--changeset test:1\n" + sql);
          Scope.child(
              Map.of(
                  Scope.Attr.logService.name(), new NoOpLogService(),
                  Scope.Attr.ui.name(), new LoggerUIService(),
                  Scope.Attr.resourceAccessor.name(), new DirectoryResourceAccessor(folder)),
              () ->
                  new CommandScope("update")
                      .setOutput(OutputStream.nullOutputStream())
                      .addArgumentValue("changelogFile", "remedies.sql")
                      .addArgumentValue("url", db.url())
                      .addArgumentValue("username", "postgres")
                      .execute());
        });
  }

  /** The script has a revoke as another role, one that is commented out, and awkward names. */
  private static void prove(Database db, Tool tool) throws Exception {
    db.execute(
        """
        CREATE ROLE clerk; CREATE ROLE anon; CREATE TABLE "it's;" (); CREATE TABLE passed (); CREATE TABLE "a$$b" ();
        GRANT SELECT ON "it's;" TO PUBLIC; GRANT INSERT ON passed TO anon;
        GRANT SELECT ON passed, "a$$b" TO clerk WITH GRANT OPTION;
        SET ROLE clerk; GRANT SELECT ON passed, "a$$b" TO PUBLIC; RESET ROLE
        """);
    Connection admin = db.connect();
    StringWriter script = new StringWriter();
    Audit.defaults()
        .withPlanOptions(PlanOptions.defaults().withTransaction(false))
        .run(admin)
        .plan()
        .write(script);
    assertThat(script.toString()).contains("SET LOCAL ROLE clerk", "-- Not run");
    String migration =
        "CREATE TABLE public.first ();\n" + script + "CREATE TABLE public.last ();\n";

    assertThatThrownBy(() -> tool.migrate(migration + "SELECT 1 / 0;\n"))
        .hasStackTraceContaining("division by zero");
    assertThat(Sql.column(admin, OPEN)).containsExactly("a$$b", "it's;", "passed");
    assertThat(Sql.column(admin, "SELECT relname FROM pg_class WHERE relname = 'first'")).isEmpty();

    tool.migrate(migration);
    assertThat(Sql.column(admin, OPEN)).isEmpty();
    assertThat(Sql.column(admin, "SELECT tableowner FROM pg_tables WHERE tablename = 'last'"))
        .containsExactly("postgres");
  }
}
