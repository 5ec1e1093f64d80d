package io.github.pgintrospect.transaction;

import static io.github.pgintrospect.object.Failures.assertState;
import static io.github.pgintrospect.session.OlderServer.assertNeeds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.lang.reflect.RecordComponent;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@PostgresTest
class TransactionsTest {
  /** Lets the tests ask 12 for its own answers under the names that the functions got in 13. */
  private static final String OLD_NAMES =
      """
      CREATE DOMAIN xid8 AS int8; CREATE DOMAIN pg_snapshot AS txid_snapshot;
      DO $$ DECLARE f record; BEGIN
        FOR f IN SELECT p.oid, prosrc, regexp_replace(
                   replace(replace(proname, 'txid_status', 'pg_xact_status'), 'txid_', 'pg_'),
                   '^pg_current(?!_snapshot)', 'pg_current_xact_id') AS name
                 FROM pg_proc p WHERE proname ~ '^txid_(current|status|visible|snapshot_x)' LOOP
          EXECUTE format('CREATE FUNCTION public.%I(%s) RETURNS %s LANGUAGE internal STRICT AS %L',
            f.name, pg_get_function_arguments(f.oid), pg_get_function_result(f.oid), f.prosrc);
        END LOOP;
      END $$
      """;

  private static Connection plain;
  private static Transactions transactions;

  @BeforeAll
  static void schema(Database db) throws SQLException {
    db.execute(
        "CREATE ROLE plain LOGIN; CREATE TABLE t AS SELECT 1 AS id; GRANT ALL ON t TO plain; CHECKPOINT");
    if (db.major() < 13) {
      db.execute(OLD_NAMES);
    }
    plain = db.connectAs("plain");
    transactions = Introspector.of(plain).transactions();
  }

  private static long begin(Connection connection) throws SQLException {
    Sql.execute(connection, "BEGIN");
    return Sql.number(connection, "SELECT pg_current_xact_id()");
  }

  @Test
  void onlyTheForcingCallAssignsAnIdAndItOutlivesTheCall() throws SQLException {
    assertState("25P01", "No transaction", transactions::forceIdAssignment);
    Sql.execute(plain, "BEGIN");
    transactions.currentSnapshot();
    transactions.age(3);
    assertThat(transactions.currentId()).isEmpty();
    long id = transactions.forceIdAssignment();
    assertThat(transactions.currentId())
        .hasValue(id)
        .hasValue(Sql.number(plain, "SELECT pg_current_xact_id_if_assigned()"));
    assertThat(transactions.status(id)).contains(TransactionStatus.IN_PROGRESS);
    Sql.execute(plain, "COMMIT");
    assertThat(transactions.status(id)).contains(TransactionStatus.COMMITTED);
    assertThat(transactions.currentId()).isEmpty();
  }

  @Test
  void anAbortedTransactionHasNoCommitAndAFutureOneThrows() throws SQLException {
    long id = begin(plain);
    Sql.execute(plain, "ROLLBACK");
    assertThat(Sql.text(plain, "SELECT pg_xact_status(?::text::xid8)", id)).isEqualTo("aborted");
    assertThat(transactions.status(id)).contains(TransactionStatus.ABORTED);
    assertThat(transactions.findCommitTime(id)).isEmpty();
    assertThat(transactions.status(0)).isEmpty();
    assertState("22023", "future", () -> transactions.status(id + 1_000_000));
    assertThatIllegalArgumentException().isThrownBy(() -> transactions.status(-1));
  }

  @Test
  void aCommitHasTheServersTime(Database db) throws SQLException {
    long id = begin(plain);
    Sql.execute(plain, "UPDATE t SET id = 1; COMMIT");
    Instant time = transactions.findCommitTime(id).orElseThrow();
    assertThat(
            Sql.bool(
                plain, "SELECT pg_xact_commit_timestamp(xmin) = ?::timestamptz FROM t", "" + time))
        .isTrue();
    assertThat(transactions.findCommitTime(id + (1L << 32))).contains(time);

    OptionalLong origin = db.major() >= 14 ? OptionalLong.of(0) : OptionalLong.empty();
    Commit last = transactions.lastCommit().orElseThrow();
    // Autovacuum may commit at any moment.
    assertThat(last.shortId())
        .isBetween(id, Sql.number(plain, "SELECT xid FROM pg_last_committed_xact()"));
    assertThat(transactions.findCommitTime(last.shortId())).contains(last.time());
    assertThat(last.origin()).isEqualTo(origin);
    if (db.major() >= 14) {
      String query = "SELECT (pg_xact_commit_timestamp_origin(xmin)).roident FROM t";
      assertThat(transactions.findCommit(id))
          .contains(new Commit(id, time, OptionalLong.of(Sql.number(plain, query))));
    } else {
      assertNeeds(14, () -> transactions.findCommit(id));
    }
  }

  @Test
  void aSnapshotAndAnAgeAreTheTransactionsOwn(Database db) throws SQLException {
    try (Connection other = db.connect()) {
      long running = begin(other);
      db.execute("SELECT pg_current_xact_id()");
      Sql.execute(plain, "BEGIN ISOLATION LEVEL REPEATABLE READ");
      TransactionSnapshot snapshot = transactions.currentSnapshot();
      Sql.execute(other, "COMMIT");
      assertThat(snapshot.inProgress()).contains(running);
      assertThat(
              List.of(
                  "" + snapshot,
                  "" + snapshot.xmin(),
                  "" + snapshot.xmax(),
                  "" + transactions.age(running)))
          .isEqualTo(
              Sql.rows(
                      plain,
                      "SELECT s, pg_snapshot_xmin(s), pg_snapshot_xmax(s), age(?::text::xid) FROM pg_current_snapshot() s",
                      running)
                  .get(0));
      assertThat(snapshot.inProgress())
          .map(String::valueOf)
          .isEqualTo(Sql.column(plain, "SELECT pg_snapshot_xip(pg_current_snapshot())"));
      Sql.execute(plain, "ROLLBACK");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"10:20:10,14,15", "12:12:", "8589934597:8589934601:8589934599"})
  void visibilityInASnapshotIsTheServers(String text) throws SQLException {
    TransactionSnapshot snapshot = TransactionSnapshot.parse(text);
    assertThat(snapshot).hasToString(text);
    for (long id = snapshot.xmin() - 2; id < snapshot.xmax() + 2; id++) {
      assertThat(snapshot.isVisible(id))
          .isEqualTo(
              Sql.bool(
                  plain, "SELECT pg_visible_in_snapshot(?::text::xid8, ?::pg_snapshot)", id, text));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "10:20", "20:10:", "10:20:20", "0:5:", "10:20:x"})
  void aMalformedSnapshotIsRefused(String text) {
    assertThatIllegalArgumentException().isThrownBy(() -> TransactionSnapshot.parse(text));
  }

  @Test
  void theSharersOfARowLockAreListed(Database db) throws Exception {
    try (Connection first = db.connect();
        Connection second = db.connect()) {
      List<MultixactMember> expected =
          List.of(
              new MultixactMember(begin(first), "sh"), new MultixactMember(begin(second), "keysh"));
      Sql.execute(first, "SELECT FROM t FOR SHARE");
      Sql.execute(second, "SELECT FROM t FOR KEY SHARE");
      long multixact = Sql.number(plain, "SELECT xmax FROM t");
      assertThat(transactions.multixactMembers(multixact))
          .containsExactlyInAnyOrderElementsOf(expected)
          .map(member -> List.of("" + member.shortId(), member.mode()))
          .isEqualTo(Sql.rows(plain, "SELECT m.* FROM t, pg_get_multixact_members(xmax) m"));
      assertThat(transactions.multixactAge(multixact))
          .isEqualTo(Sql.number(plain, "SELECT mxid_age(xmax) FROM t"));
      if (db.major() >= 19) {
        MultixactStatistics all =
            Introspector.of(first).transactions().multixactStatistics().orElseThrow();
        assertThat(all.members()).isGreaterThanOrEqualTo(2);
        assertRow(first, "pg_get_multixact_stats", all);
        assertThat(transactions.multixactStatistics()).isEmpty();
      } else {
        assertNeeds(19, transactions::multixactStatistics);
      }
    }
  }

  @Test
  void controlRecordsHaveTheServersColumnsInOrder() throws Exception {
    assertRow(plain, "pg_control_checkpoint", transactions.controlCheckpoint());
    assertRow(plain, "pg_control_system", transactions.controlSystem());
    assertRow(plain, "pg_control_init", transactions.controlInit());
    assertRow(plain, "pg_control_recovery", transactions.controlRecovery());
  }

  private static void assertRow(Connection connection, String function, Record row)
      throws Exception {
    List<String> values = new ArrayList<>();
    for (RecordComponent component : row.getClass().getRecordComponents()) {
      Object value = component.getAccessor().invoke(row);
      if (value instanceof Optional<?> newer) {
        // A record gains components at its end, and the server put this column in the middle.
        int at = component.getName().equals("logicalDecoding") ? 6 : values.size();
        newer.ifPresent(present -> values.add(at, present.toString()));
      } else if (value instanceof Lsn position) {
        values.add(position.format(plain.getMetaData().getDatabaseMajorVersion()));
      } else if (value instanceof Instant time) {
        values.add(Sql.text(plain, "SELECT to_json(?::timestamptz) #>> '{}'", time.toString()));
      } else {
        values.add((component.getName().equals("nextFullId") ? "0:" : "") + value);
      }
    }
    assertThat(values)
        .isEqualTo(
            Sql.column(
                connection, // Only 12 has that column, which the record leaves out.
                "SELECT value FROM json_each_text(to_json("
                    + function
                    + "())) WHERE key <> 'float4_pass_by_value'"));
  }

  @Test
  void logPositionsAreUnsigned() {
    assertThat(Lsn.parse("FFFFFFFF/0a")).hasToString("FFFFFFFF/A").isGreaterThan(Lsn.parse("1/0"));
    assertThatIllegalArgumentException().isThrownBy(() -> Lsn.parse("1/"));
  }
}
