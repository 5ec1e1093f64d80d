package io.github.pgintrospect.faults;

import static io.github.pgintrospect.stacks.Parcels.clerkMayRead;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.stacks.Observer;
import io.github.pgintrospect.stacks.Parcels;
import io.github.pgintrospect.stacks.Sessions;
import io.github.pgintrospect.stacks.Tour;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresServer;
import io.github.pgintrospect.testkit.Sql;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.sql.Connection;
import java.sql.SQLException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("servers")
class RestartTest {
  private static PostgresServer server;
  private Database db;

  /** A session that asks for a synchronous commit waits for ever, after it has committed. */
  @BeforeAll
  static void startWithAnAbsentStandby() throws Exception {
    server = PostgresServer.start();
    try (Connection admin = server.connect()) {
      Sql.execute(admin, "ALTER SYSTEM SET synchronous_standby_names = absent");
    }
    server.restart();
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  @BeforeEach
  void create() throws SQLException {
    db = server.createDatabase();
    db.execute(Tour.SCHEMA);
  }

  @AfterEach
  void drop() throws SQLException {
    db.close();
  }

  private Blocked grantWithoutAReply(boolean autoCommit) throws SQLException {
    Connection connection = db.connectWrapped();
    Sql.execute(connection, "SET synchronous_commit = on");
    connection.setAutoCommit(autoCommit);
    return new Blocked(
        db,
        connection,
        "SyncRep",
        () -> {
          Sql.execute(connection, Parcels.GRANT);
          connection.commit();
        });
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aCommitWhoseOutcomeIsUnknownCountsAsAChange(boolean autoCommit) throws Exception {
    Observer observer = new Observer(db);
    Blocked commit = grantWithoutAReply(autoCommit);
    observer.assertSees(
        () -> {
          db.execute(
              "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE wait_event = 'SyncRep'");
          commit.assertLost();
        });
  }

  @Test
  void aRestartFailsACallACommitAndAnAuditAndNewConnectionsAreRight() throws Exception {
    assertThat(clerkMayRead(db.connectWrapped(Parcels.NO_EXPIRY))).isFalse();
    Connection migration = db.connect();
    migration.setAutoCommit(false);
    Sql.execute(migration, "LOCK \"Envío\"");
    Connection asking = db.connectWrapped();
    Connection auditing = db.connectWrapped();
    Blocked[] calls = {
      new Blocked(
          db, asking, "relation", () -> Introspector.of(asking).definitions().view("invoice")),
      grantWithoutAReply(false)
    };

    Audit audit = Audit.defaults().withProgress(RestartTest::restartAmidTheObjects);
    assertThatThrownBy(() -> audit.run(auditing)).satisfies(Sessions::assertLost);
    for (Blocked call : calls) {
      call.assertLost();
    }
    Connection connection = db.connectWrapped(Parcels.NO_EXPIRY);
    Introspector.of(connection).session().currentUser();
    assertThat(clerkMayRead(connection)).isTrue();
  }

  private static void restartAmidTheObjects(String stage) {
    try {
      if (stage.equals("Reading objects")) {
        server.restart();
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Test
  void aConnectionFromBeforeARestartDoesNotOutliveALaterRevoke() throws Exception {
    db.execute(Parcels.GRANT);
    Connection dead = db.connectWrapped(Parcels.NO_EXPIRY);
    assertThat(clerkMayRead(dead)).isTrue();
    server.restart();

    Connection connection = db.connectWrapped(Parcels.NO_EXPIRY);
    assertThat(clerkMayRead(connection)).isTrue();
    Sql.execute(connection, Parcels.REVOKE);
    assertThatThrownBy(() -> clerkMayRead(dead)).satisfies(Sessions::assertLost);
  }
}
