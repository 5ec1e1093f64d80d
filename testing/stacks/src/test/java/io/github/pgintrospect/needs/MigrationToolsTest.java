package io.github.pgintrospect.needs;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.needs.Needs;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.util.List;
import liquibase.Liquibase;
import liquibase.database.jvm.JdbcConnection;
import liquibase.resource.DirectoryResourceAccessor;
import org.flywaydb.core.Flyway;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.jdbc.datasource.DriverManagerDataSource;

/** A role needs what these tools do at each start, and none of their migrations' steps. */
@PostgresTest
class MigrationToolsTest {
  private static final String STEPS = "CREATE TABLE ward (n int);\nINSERT INTO ward VALUES (1);\n";

  private interface Tool {
    void start(String url) throws Exception;
  }

  @TempDir Path folder;

  @Test
  void liquibase(Database db) throws Exception {
    Files.writeString(
        folder.resolve("log.sql"), "--liquibase formatted sql\n--changeset clinic:1\n" + STEPS);
    Tool tool =
        url -> {
          try (Connection connection = DriverManager.getConnection(url);
              Liquibase liquibase =
                  new Liquibase(
                      "log.sql",
                      new DirectoryResourceAccessor(folder),
                      new JdbcConnection(connection))) {
            liquibase.update("");
          }
        };

    assertThat(grantsThatStart(db, tool))
        .containsExactlyInAnyOrder(
            "SELECT public.databasechangelog",
            "SELECT public.databasechangeloglock",
            "UPDATE public.databasechangeloglock");
  }

  @Test
  void flywayWithACallback(Database db) throws Exception {
    Files.writeString(folder.resolve("V1__ward.sql"), STEPS);
    Files.writeString(folder.resolve("afterMigrate.sql"), "UPDATE ward SET n = 2;");
    Tool tool =
        url ->
            Flyway.configure()
                .dataSource(new DriverManagerDataSource(url))
                .locations("filesystem:" + folder)
                .load()
                .migrate();

    assertThat(grantsThatStart(db, tool))
        .containsExactlyInAnyOrder("SELECT public.flyway_schema_history", "UPDATE public.ward");
  }

  private List<String> grantsThatStart(Database db, Tool tool) throws Exception {
    db.execute("CREATE ROLE keeper LOGIN; ALTER DATABASE %s OWNER TO keeper".formatted(db.name()));
    Path file = folder.resolve("needs.jsonl");
    String recorded = db.wrappedUrl() + "?user=keeper&introspect.record=" + file;
    tool.start(recorded);
    Needs first = Needs.read(file).forRole(Proof.ROLE);
    tool.start(recorded);

    assertThat(first.firstStartOnly()).isTrue();
    assertThat(Needs.read(file).firstStartOnly()).isFalse();
    assertThat(first.unanalysed()).isEmpty();
    Proof.apply(db.connect(), first);
    tool.start(db.url() + "?user=" + Proof.ROLE);
    return Proof.granted(first);
  }
}
