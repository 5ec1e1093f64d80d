package io.github.pgintrospect.faults;

import static io.github.pgintrospect.stacks.Parcels.clerkMayRead;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.stacks.Parcels;
import io.github.pgintrospect.stacks.Sessions;
import io.github.pgintrospect.stacks.Tour;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresServer;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** A standby has its primary's system identifier, database names and OIDs. */
@Tag("servers")
class FailoverTest {
  private PostgresServer primary;
  private PostgresServer standby;
  private Database db;
  private Connection standbyAdmin;

  @BeforeEach
  void start() throws Exception {
    primary = PostgresServer.start();
    db = primary.createDatabase();
    db.execute(Tour.SCHEMA);
    standby = primary.startStandby();
    standbyAdmin = DriverManager.getConnection(standby.url(db.name()), "postgres", "");
  }

  @AfterEach
  void stop() throws SQLException {
    standbyAdmin.close();
    standby.close();
    primary.close();
  }

  /** Asks one question, after which the connection looks into the cache. */
  private Connection connect(String target, String settings) throws SQLException {
    Connection connection =
        DriverManager.getConnection(
            "jdbc:pgintrospect:postgresql://127.0.0.1:%s,127.0.0.1:%s/%s?user=postgres&%s"
                    .formatted(primary.port(), standby.port(), db.name(), settings)
                + "&hostRecheckSeconds=0&targetServerType="
                + target);
    Introspector.of(connection).session().currentUser();
    return connection;
  }

  @Test
  void aLaggingStandbyGivesItsOwnAnswersAndCatchesUp() throws Exception {
    try (Connection writer = connect("primary", Parcels.NO_EXPIRY);
        Connection reader = connect("secondary", Parcels.NO_EXPIRY);
        Connection impatient = connect("secondary", "introspect.maxStalenessMillis=50")) {
      assertThat(Tour.questions(reader)).isEqualTo(Tour.questions(standbyAdmin));
      assertThat(Tour.audit(reader)).last().isEqualTo(Tour.audit(writer).get(3));

      Sql.execute(standbyAdmin, "SELECT pg_wal_replay_pause()");
      Sql.execute(writer, "SET synchronous_commit = on;" + Parcels.GRANT);
      for (int i = 0; i < 2; i++) {
        assertThat(clerkMayRead(writer)).isTrue();
        assertThat(clerkMayRead(reader)).isFalse();
      }

      Sql.execute(standbyAdmin, "SELECT pg_wal_replay_resume()");
      Sessions.await(standbyAdmin, "SELECT has_table_privilege('clerk', 'parcel', 'SELECT')");
      Thread.sleep(50);
      assertThat(clerkMayRead(impatient)).isTrue();
    }
  }

  @Test
  void aPromotedStandbyGivesNoAnswerOfTheOldPrimary() throws Exception {
    // The standby never receives the grant. On 12 a reload would not cut it off.
    Sql.execute(standbyAdmin, "ALTER SYSTEM SET primary_conninfo = ''");
    standbyAdmin.close();
    standby.restart();
    standbyAdmin = DriverManager.getConnection(standby.url(db.name()), "postgres", "");
    try (Connection reader = connect("secondary", Parcels.NO_EXPIRY)) {
      Sessions.await(standbyAdmin, "SELECT count(*) = 0 FROM pg_stat_wal_receiver");
      Connection old = connect("primary", Parcels.NO_EXPIRY);
      Sql.execute(old, Parcels.GRANT);
      assertThat(clerkMayRead(old)).isTrue();
      assertThat(clerkMayRead(reader)).isFalse();

      primary.stop();
      assertThat(Sql.bool(standbyAdmin, "SELECT pg_promote()")).isTrue();
      try (Connection writer = connect("primary", Parcels.NO_EXPIRY)) {
        assertThat(clerkMayRead(writer)).isFalse();
        Sql.execute(writer, Parcels.GRANT);
        assertThat(clerkMayRead(reader)).isTrue();
        Sql.execute(writer, Parcels.REVOKE);
        assertThatThrownBy(() -> clerkMayRead(old)).satisfies(Sessions::assertLost);
        assertThat(Introspector.of(reader).session().isInRecovery()).isFalse();
      }
    }
  }
}
