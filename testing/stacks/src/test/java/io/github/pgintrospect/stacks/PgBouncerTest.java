package io.github.pgintrospect.stacks;

import static io.github.pgintrospect.stacks.Parcels.clerkMayRead;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.audit.needs.Needs;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PgBouncer;
import io.github.pgintrospect.testkit.PostgresExtension;
import io.github.pgintrospect.testkit.PostgresServer;
import io.github.pgintrospect.testkit.Sql;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("pgbouncer")
@ExtendWith(PostgresExtension.class)
class PgBouncerTest {
  /** Each transaction gets the next of them. */
  private static final int BACKENDS = 3;

  private static final String SESSION_STATE =
      """
      SELECT ARRAY(SELECT name || '=' || setting FROM pg_settings ORDER BY name), current_user,
             ARRAY(SELECT statement FROM pg_prepared_statements), pg_my_temp_schema(),
             ARRAY(SELECT name FROM pg_cursors WHERE name <> ''),
             (SELECT count(*) FROM pg_locks WHERE locktype = 'advisory')
      """;

  private final List<Connection> clients = new ArrayList<>();
  private PgBouncer bouncer;

  @BeforeEach
  void start(Database db, @TempDir Path folder) throws Exception {
    db.execute(Tour.SCHEMA);
    bouncer =
        new PgBouncer(db, folder, "default_pool_size = " + BACKENDS, "server_round_robin = 1");
  }

  @AfterEach
  void stop() throws SQLException {
    for (Connection client : clients) {
      client.close();
    }
    bouncer.close();
  }

  private Connection connect(String prefix, String query) throws SQLException {
    Connection client = DriverManager.getConnection(prefix + bouncer.address() + query);
    clients.add(client);
    return client;
  }

  private Connection connectWrapped() throws SQLException {
    return connect("jdbc:pgintrospect:", Parcels.QUERY + "&prepareThreshold=0");
  }

  /** Holds all backends at once, which also makes PgBouncer open them. */
  private Map<String, List<List<String>>> stateOfEachBackend() throws SQLException {
    Map<String, List<List<String>>> states = new TreeMap<>();
    List<Connection> holders = new ArrayList<>();
    for (int i = 0; i < BACKENDS; i++) {
      Connection holder = connectWrapped();
      holders.add(holder);
      holder.setAutoCommit(false);
      states.put(Sql.text(holder, "SELECT pg_backend_pid()"), Sql.rows(holder, SESSION_STATE));
    }
    for (Connection holder : holders) {
      holder.rollback();
    }
    return states;
  }

  @ParameterizedTest
  @CsvSource({
    "jdbc:, prepareThreshold=1",
    "jdbc:, preferQueryMode=simple",
    "jdbc:pgintrospect:, prepareThreshold=0",
    "jdbc:pgintrospect:, prepareThreshold=1"
  })
  void theApiAndTheAuditNeedAndLeaveNoSessionState(String prefix, String setting, Database db)
      throws Exception {
    var before = stateOfEachBackend();
    Connection direct = db.connect();
    Connection client = connect(prefix, "?user=postgres&" + setting);
    Introspector pg = Introspector.of(client);
    assertThat(pg.session().backendPid()).isNotEqualTo(pg.session().backendPid());
    for (int i = 0; i < 2; i++) {
      assertThat(Tour.questions(client)).isEqualTo(Tour.questions(direct));
      assertThat(Tour.audit(client)).isEqualTo(Tour.audit(direct));
      pg.invalidate();
    }
    assertThat(stateOfEachBackend()).hasSize(BACKENDS).isEqualTo(before);
  }

  @Test
  void directAndPooledConnectionsShareOneCache(Database db) throws Exception {
    stateOfEachBackend();
    Observer observer = new Observer(db);
    Connection client = connectWrapped();
    assertThat(clerkMayRead(client)).isFalse();
    observer.assertSees(() -> Sql.execute(client, Parcels.GRANT));
    assertThat(clerkMayRead(client)).isTrue();
    Sql.execute(db.connectWrapped(), Parcels.REVOKE);
    assertThat(clerkMayRead(client)).isFalse();
  }

  @Test
  void aCommitOutdatesTheServerThatItWasPointedAtSince(Database db, @TempDir Path folder)
      throws Exception {
    try (PostgresServer next = PostgresServer.start();
        Database moved = next.createDatabase();
        PgBouncer switching = new PgBouncer(db, folder);
        Connection client =
            DriverManager.getConnection(
                "jdbc:pgintrospect:" + switching.address() + Parcels.QUERY)) {
      moved.execute(Tour.SCHEMA);
      Connection direct = moved.connectWrapped();
      assertThat(clerkMayRead(client) || clerkMayRead(direct)).isFalse();
      switching.pointAt(moved);
      String port = String.valueOf(next.port());
      for (int i = 0; i < 500 && !port.equals(Sql.text(client, "SHOW port")); i++) {
        Thread.sleep(10);
      }
      assertThat(Sql.text(client, "SHOW port")).isEqualTo(port);
      Sql.execute(client, Parcels.GRANT);
      assertThat(clerkMayRead(direct)).isTrue();
    }
  }

  @Test
  void recordingFollowsRoutinesInTheirTextAndChangesNoBackend(Database db, @TempDir Path folder)
      throws Exception {
    db.execute(
        """
        CREATE TABLE journal (n int); CREATE TABLE bin (n int);
        CREATE FUNCTION note(t text) RETURNS void LANGUAGE plpgsql AS
          $$BEGIN INSERT INTO journal VALUES (1); EXECUTE 'DELETE FROM ' || t; END$$
        """);
    stateOfEachBackend();
    Connection earlier = connectWrapped();
    for (int i = 0; i < BACKENDS; i++) {
      // A backend gains the settings of a language when it first runs that.
      Sql.execute(earlier, "DO 'BEGIN END'");
    }
    var before = stateOfEachBackend();
    Path file = folder.resolve("needs.jsonl");
    Connection client =
        connect(
            "jdbc:pgintrospect:", Parcels.QUERY + "&prepareThreshold=0&introspect.record=" + file);
    Sql.execute(client, "SELECT note('bin')");
    client.setAutoCommit(false);
    Sql.execute(client, "SET LOCAL ROLE clerk");
    assertThatThrownBy(() -> Sql.execute(client, "TABLE bin")).hasMessageContaining("denied");
    client.rollback();
    Sql.execute(client, "TABLE parcel");
    client.commit();

    Needs needs = Needs.read(file);
    assertThat(needs.forRole("postgres").grants())
        .extracting(grant -> grant.privilege() + " " + grant.object().name())
        .contains("INSERT journal", "SELECT parcel");
    assertThat(needs.unanalysed().keySet().toString())
        .contains("note(text)", "lacks SELECT on table public.bin");
    assertThat(stateOfEachBackend()).isEqualTo(before);
  }

  @Test
  void aLocalRoleHoldsForItsOwnTransactionOnly() throws SQLException {
    stateOfEachBackend();
    Connection client = connectWrapped();
    Introspector pg = Introspector.of(client);
    Introspector other = Introspector.of(connectWrapped());
    client.setAutoCommit(false);
    for (int i = 0; i < BACKENDS; i++) {
      Sql.execute(client, "SET LOCAL ROLE clerk");
      assertThat(pg.privileges().onTable("parcel").granted()).isEmpty();
      assertThat(other.privileges().onTable("parcel").granted()).isNotEmpty();
      client.commit();
      assertThat(pg.privileges().onTable("parcel").granted()).isNotEmpty();
    }
  }
}
