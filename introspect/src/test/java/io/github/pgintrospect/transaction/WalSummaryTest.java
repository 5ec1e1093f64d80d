package io.github.pgintrospect.transaction;

import static io.github.pgintrospect.object.Failures.assertState;
import static io.github.pgintrospect.session.OlderServer.assertNeeds;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.Test;

@PostgresTest
class WalSummaryTest {
  private static final WalSummary ABSENT = new WalSummary(9, new Lsn(1), new Lsn(2));

  @Test
  void summariesEqualTheServersFrom17(Database db) throws Exception {
    Connection admin = db.connect();
    Transactions transactions = Introspector.of(admin).transactions();
    if (db.major() < 17) {
      assertNeeds(17, transactions::walSummaries);
      assertNeeds(17, transactions::walSummarizerState);
      assertNeeds(17, () -> transactions.walSummaryBlocks(ABSENT));
      return;
    }
    summarizeANewTable(admin, transactions);

    WalSummarizerState state = transactions.walSummarizerState();
    assertThat(new WalSummary(state.timeline(), state.summarized(), state.pending()))
        .isEqualTo(range(Sql.rows(admin, "SELECT * FROM pg_get_wal_summarizer_state()").get(0)));
    List<WalSummary> summaries = transactions.walSummaries();
    assertThat(Sql.rows(admin, "SELECT * FROM pg_available_wal_summaries() ORDER BY 2"))
        .map(WalSummaryTest::range)
        .isEqualTo(summaries);
    WalSummary last = summaries.get(summaries.size() - 1);
    assertThat(transactions.walSummaryBlocks(last))
        .map(
            b ->
                "(%d,%d,%d,%d,%d,%.1s)"
                    .formatted(
                        b.fileNode(),
                        b.tablespaceOid(),
                        b.databaseOid(),
                        b.fork(),
                        b.number(),
                        b.limit()))
        .isNotEmpty()
        .isEqualTo(
            Sql.column(
                admin,
                "SELECT pg_wal_summary_contents(1, ?::pg_lsn, ?::pg_lsn)::text",
                "" + last.start(),
                "" + last.end()));
    assertState("58P01", "summary", () -> transactions.walSummaryBlocks(ABSENT));
  }

  /** Positions are compared as numbers, since 19 pads their text with zeros. */
  private static WalSummary range(List<String> row) {
    return new WalSummary(Long.parseLong(row.get(0)), Lsn.parse(row.get(1)), Lsn.parse(row.get(2)));
  }

  /** Leaves the summarizer stopped, so that its files and state stand still. */
  private static void summarizeANewTable(Connection admin, Transactions transactions)
      throws SQLException, InterruptedException {
    Sql.execute(admin, "CHECKPOINT");
    try {
      configure(admin, "SET summarize_wal = on");
      while (transactions.walSummarizerState().pid().isEmpty()) {
        Thread.sleep(10);
      }
      Sql.execute(admin, "CREATE TABLE t AS SELECT 1");
      Sql.execute(admin, "CHECKPOINT");
      Lsn redo = transactions.controlCheckpoint().redoLsn();
      while (transactions.walSummarizerState().summarized().compareTo(redo) < 0) {
        Thread.sleep(10);
      }
    } finally {
      configure(admin, "RESET summarize_wal");
    }
    while (transactions.walSummarizerState().pid().isPresent()) {
      Thread.sleep(10);
    }
  }

  private static void configure(Connection admin, String change) throws SQLException {
    Sql.execute(admin, "ALTER SYSTEM " + change);
    Sql.execute(admin, "SELECT pg_reload_conf()");
  }
}
