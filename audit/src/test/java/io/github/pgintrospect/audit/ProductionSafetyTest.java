package io.github.pgintrospect.audit;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresServer;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@PostgresTest
class ProductionSafetyTest {
  private static final Audit THOROUGH = Audit.defaults().withDataCheck(true);

  @Test
  void aRoleWithNoGrantsFindsTheSameAndSaysWhatItCouldNotSee(Database db) throws SQLException {
    db.execute(Shop.SQL + "; ALTER ROLE auditor SET default_transaction_read_only = on");
    Report report = THOROUGH.run(db.connectAs("auditor"));
    Report complete = THOROUGH.run(db.connect());
    assertThat(report.findings()).hasSize(3).isEqualTo(complete.findings().subList(0, 3));
    assertThat(complete.findings().subList(3, complete.findings().size()))
        .extracting(Finding::id)
        .containsExactly("trust-authentication");
    assertThat(report.permissions().toList()).isEqualTo(complete.permissions().toList());
    assertThat(complete.gaps()).isEmpty();
    assertThat(gaps(report))
        .contains(
            "pg_hba.conf []",
            "sequence position [sales.orders_id_seq, stock.items_id_seq]",
            "data behind a sequence [sales.orders_id_seq, stock.items_id_seq]");
  }

  @Test
  void catalogsThatWereTakenAwayAreGaps(Database db) throws SQLException {
    db.execute(Shop.SQL + "; REVOKE SELECT ON pg_proc, pg_policy, pg_default_acl FROM PUBLIC");
    Report report = Audit.defaults().run(db.connectAs("auditor"));
    assertThat(gaps(report))
        .contains("routines []", "row security policies []", "default privileges []");
    assertThat(Shop.findings(report)).isEqualTo(Shop.FINDINGS);
  }

  @Test
  @Timeout(30)
  void aMigrationsLocksLeaveGapsAndNoHang(Database db) throws SQLException {
    db.execute(Shop.SQL);
    Sql.execute(db.connect(), "BEGIN; LOCK stock.items; DROP TABLE sales.orders");
    Report report = THOROUGH.withLockTimeout(Duration.ofHours(1)).run(db.connect());
    assertThat(Shop.findings(report)).isEqualTo(Shop.FINDINGS);
    assertThat(gaps(report))
        .contains(
            "policy expression [sales.orders]",
            "sequence position [sales.orders_id_seq]",
            "data behind a sequence [stock.items_id_seq]");
  }

  @ParameterizedTest
  @ValueSource(strings = {"Reading objects", "Reading sequences", "Reading sequence pos", "Compar"})
  void objectsDroppedMeanwhileDoNotFailTheRun(String step, Database db) throws SQLException {
    db.execute(
        Shop.SQL
            + """
            ; CREATE TYPE sales.state AS ENUM (); CREATE VIEW sales.v AS TABLE sales.orders;
            CREATE FUNCTION sales.f(sales.state) RETURNS bool LANGUAGE sql AS 'SELECT true';
            CREATE POLICY calls ON stock.items USING (sales.f(NULL));
            ALTER TABLE stock.items ENABLE ROW LEVEL SECURITY
            """);
    AtomicBoolean dropped = new AtomicBoolean();
    Consumer<String> dropper =
        begun -> {
          try {
            if (begun.startsWith(step) && !dropped.getAndSet(true)) {
              db.execute("DROP SCHEMA sales, stock CASCADE; DROP ROLE courier");
            }
          } catch (SQLException e) {
            throw new AssertionError(e);
          }
        };
    Report report = THOROUGH.withProgress(dropper).run(db.connect());
    assertThat(dropped).isTrue();
    assertThat(Shop.findings(report)).contains("public-data table stock.items");
    assertThat(report.gaps()).anyMatch(gap -> gap.reason().contains("dropped"));
  }

  @Test
  void theSessionKeepsNoState(Database db) throws SQLException {
    db.execute(Shop.SQL);
    Connection session = db.connectAs("postgres", "prepareThreshold=1");
    String state =
        """
        SELECT name || setting FROM pg_settings
        UNION ALL SELECT statement FROM pg_prepared_statements
        UNION ALL SELECT name FROM pg_cursors WHERE name <> ''
        UNION ALL SELECT pg_my_temp_schema()::text
        """;
    String pid = Sql.text(session, "SELECT pg_backend_pid()");
    List<String> before = Sql.column(session, state);
    session.setAutoCommit(false);
    THOROUGH.run(session);
    assertThat(Sql.column(db.connect(), "SELECT mode FROM pg_locks WHERE pid = " + pid)).isEmpty();
    // Some versions of pgjdbc prepare their own BEGIN.
    session.setAutoCommit(true);
    assertThat(Sql.column(session, state)).containsExactlyInAnyOrderElementsOf(before);
  }

  @Test
  void aStandbyGivesThePrimarysFindings() throws IOException, SQLException {
    try (PostgresServer primary = PostgresServer.start()) {
      try (Connection admin = primary.connect()) {
        Sql.execute(admin, Shop.SQL + "; CREATE UNLOGGED TABLE scratch (id serial)");
      }
      try (PostgresServer standby = primary.startStandby();
          Connection connection = standby.connect()) {
        Report report = THOROUGH.run(connection);
        assertThat(Sql.bool(connection, "SELECT pg_is_in_recovery()")).isTrue();
        assertThat(Shop.findings(report)).isEqualTo(Shop.FINDINGS);
        assertThat(report.gaps())
            .isNotEmpty()
            .allMatch(gap -> gap.objects().toString().equals("[public.scratch_id_seq]"));
      }
    }
  }

  @Test
  @Tag("long")
  void thirtyThousandSequencesFitTheDefaultLockTable(Database db) throws SQLException {
    db.execute(
        """
        DO $$ BEGIN FOR i IN 1..30000 LOOP
          EXECUTE format('CREATE SEQUENCE s%s MAXVALUE 100', i);
          IF i % 2 = 0 THEN PERFORM setval('s' || i, CASE WHEN i = 30000 THEN 99 ELSE 1 END); END IF;
          IF i % 500 = 0 THEN COMMIT; END IF;
        END LOOP; END $$
        """);
    for (boolean inTransaction : List.of(false, true)) {
      Connection connection = db.connect();
      Sql.execute(connection, inTransaction ? "BEGIN" : "SELECT");
      Report report = Audit.defaults().run(connection);
      assertThat(report.gaps()).isEmpty();
      assertThat(report.snapshot().objects()).filteredOn(o -> o.sequence() != null).hasSize(30_000);
      assertThat(Shop.findings(report)).contains("sequence-exhaustion sequence public.s30000");
    }
  }

  private static List<String> gaps(Report report) {
    return report.gaps().stream().map(gap -> gap.subject() + " " + gap.objects()).toList();
  }
}
