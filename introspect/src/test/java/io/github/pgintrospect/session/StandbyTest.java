package io.github.pgintrospect.session;

import static io.github.pgintrospect.object.Failures.assertState;
import static io.github.pgintrospect.session.OlderServer.assertNeeds;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.testkit.PostgresServer;
import io.github.pgintrospect.testkit.Sql;
import java.io.IOException;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

/** What needs a server of its own: recovery, a logging collector and a password. */
class StandbyTest {
  @Test
  void aStandbyAnswersWithoutWriting() throws IOException, SQLException {
    try (PostgresServer primary = PostgresServer.start()) {
      try (Connection admin = primary.connect()) {
        Sql.execute(admin, "ALTER SYSTEM SET logging_collector = on");
        Sql.execute(admin, "CREATE ROLE guarded LOGIN PASSWORD 'for-this-test'");
      }
      primary.requirePassword("guarded");
      try (PostgresServer standby = primary.startStandby();
          Connection connection = standby.connect();
          Connection guarded =
              DriverManager.getConnection(standby.url("postgres"), "guarded", "for-this-test")) {
        Introspector pg = Introspector.of(connection);
        Sql.execute(connection, "BEGIN; SET search_path = pg_temp, public");
        assertThat(pg.session().isInRecovery()).isTrue();
        assertThat(pg.session().currentSchemas(true))
            .containsExactly("pg_catalog", "pg_temp", "public");
        assertThat(pg.transactions().currentId()).isEmpty();
        assertState("25006", "recovery", () -> pg.transactions().forceIdAssignment());
        assertThat(pg.transactions().controlRecovery().minRecoveryEndLsn().value()).isPositive();

        assertThat(pg.session().currentLogFile())
            .isEqualTo(pg.session().currentLogFile("stderr"))
            .contains(Sql.text(connection, "SELECT pg_current_logfile()"));
        assertThat(pg.session().currentLogFile("csvlog")).isEmpty();

        Session login = Introspector.of(guarded).session();
        if (login.version().major() >= 16) {
          assertThat(login.systemUser()).contains(Sql.text(guarded, "SELECT system_user"));
        } else {
          assertNeeds(16, login::systemUser);
        }
      }
    }
  }
}
