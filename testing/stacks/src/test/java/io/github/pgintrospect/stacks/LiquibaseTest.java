package io.github.pgintrospect.stacks;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.driver.IntrospectingDriver;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresExtension;
import java.io.OutputStream;
import java.sql.Connection;
import java.sql.DriverManager;
import java.util.Map;
import liquibase.Scope;
import liquibase.command.CommandScope;
import liquibase.database.DatabaseFactory;
import liquibase.database.jvm.JdbcConnection;
import liquibase.logging.core.NoOpLogService;
import liquibase.ui.LoggerUIService;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(PostgresExtension.class)
class LiquibaseTest {
  @Test
  void migratesByUrl(Database db) throws Exception {
    migrate(db, Map.of("url", Parcels.url(db), "driver", IntrospectingDriver.class.getName()));
  }

  @Test
  void migratesOnAConnection(Database db) throws Exception {
    try (Connection connection = DriverManager.getConnection(Parcels.url(db))) {
      var database =
          DatabaseFactory.getInstance()
              .findCorrectDatabaseImplementation(new JdbcConnection(connection));
      assertThat(database.getShortName()).isEqualTo("postgresql");
      migrate(db, Map.of("database", database));
    }
  }

  private static void migrate(Database db, Map<String, Object> target) throws Exception {
    db.execute("CREATE ROLE clerk");
    Observer observer = new Observer(db);
    observer.assertSees(() -> run(target, "updateCount", 1));
    observer.assertSees(() -> run(target, "updateCount", 2));
    assertThat(Parcels.clerkMayRead(db.connect())).isTrue();
    observer.assertUndisturbedBy(() -> run(target, "status", 0));
    observer.assertSees(() -> run(target, "rollbackCount", 1));
    observer.assertSees(() -> run(target, "rollbackCount", 2));
  }

  private static void run(Map<String, Object> target, String name, int count) throws Exception {
    Scope.child(
        Map.of(
            Scope.Attr.logService.name(),
            new NoOpLogService(),
            Scope.Attr.ui.name(),
            new LoggerUIService()),
        () -> {
          CommandScope command =
              new CommandScope(name)
                  .setOutput(OutputStream.nullOutputStream())
                  .addArgumentValue("changelogFile", "db/changelog/parcels.yaml")
                  .addArgumentValue("count", count);
          target.forEach(command::addArgumentValue);
          command.execute();
        });
  }
}
