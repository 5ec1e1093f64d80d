package io.github.pgintrospect.transaction.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.Rows;
import io.github.pgintrospect.transaction.Commit;
import io.github.pgintrospect.transaction.ControlCheckpoint;
import io.github.pgintrospect.transaction.ControlInit;
import io.github.pgintrospect.transaction.ControlRecovery;
import io.github.pgintrospect.transaction.ControlSystem;
import io.github.pgintrospect.transaction.MultixactMember;
import io.github.pgintrospect.transaction.MultixactStatistics;
import io.github.pgintrospect.transaction.TransactionSnapshot;
import io.github.pgintrospect.transaction.TransactionStatus;
import io.github.pgintrospect.transaction.Transactions;
import io.github.pgintrospect.transaction.WalSummarizerState;
import io.github.pgintrospect.transaction.WalSummary;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalLong;

/** Answers from the server. */
public record CatalogTransactions(Catalog catalog) implements Transactions {
  // Both functions are about the top-level transaction, so the savepoint around them does no harm.
  private static final Query<OptionalLong> CURRENT_ID =
      Query.live(
          "SELECT pg_current_xact_id_if_assigned()::text AS id",
          rows -> rows.one().optionalNumber("id"));
  private static final Query<Long> ASSIGN_ID =
      Query.live("SELECT pg_current_xact_id()::text AS id", rows -> rows.one().number("id"));

  private static final Query<Optional<TransactionStatus>> STATUS =
      Query.live(
          "SELECT #if(XID8) pg_xact_status(?::text::xid8) #else txid_status(?::text::int8) #end AS status",
          rows -> rows.one().optionalText("status").map(CatalogTransactions::toStatus));

  private static final Query<Integer> AGE =
      Query.live("SELECT age(?::text::xid) AS age", rows -> rows.one().integer("age"));
  private static final Query<Integer> MULTIXACT_AGE =
      Query.live("SELECT mxid_age(?::text::xid) AS age", rows -> rows.one().integer("age"));

  private static final Query<List<MultixactMember>> MEMBERS =
      Query.live(
          "SELECT xid::text, mode FROM pg_get_multixact_members(?::text::xid)",
          rows -> rows.list(row -> new MultixactMember(row.number("xid"), row.text("mode"))));

  private static final Query<Optional<MultixactStatistics>> MULTIXACTS =
      Query.live(
          "SELECT * FROM pg_get_multixact_stats() WHERE num_mxids IS NOT NULL",
          rows ->
              rows.first(
                  row ->
                      new MultixactStatistics(
                          row.number("num_mxids"),
                          row.number("num_members"),
                          row.number("members_size"),
                          row.number("oldest_multixact"))));

  private static final Query<TransactionSnapshot> SNAPSHOT =
      Query.live(
          "SELECT pg_current_snapshot()::text AS snapshot",
          rows -> TransactionSnapshot.parse(rows.one().text("snapshot")));

  private static final Query<Optional<Instant>> COMMIT_TIME =
      Query.live(
          "SELECT pg_xact_commit_timestamp(?::text::xid) AS at",
          rows -> rows.one().optionalInstant("at"));

  private static final Query<Optional<Commit>> COMMIT =
      Query.live(
          """
          SELECT id AS xid, c.timestamp, roident
          FROM (SELECT ?::text) asked (id), pg_xact_commit_timestamp_origin(id::xid) c
          WHERE c.timestamp IS NOT NULL
          """,
          rows -> rows.first(CatalogTransactions::commit));

  private static final Query<Optional<Commit>> LAST_COMMIT =
      Query.live(
          """
          SELECT xid::text, c.timestamp, #if(COMMIT_ORIGIN) roident #else NULL::oid AS roident #end
          FROM pg_last_committed_xact() c WHERE c.timestamp IS NOT NULL
          """,
          rows -> rows.first(CatalogTransactions::commit));

  private static TransactionStatus toStatus(String text) {
    return TransactionStatus.valueOf(text.toUpperCase(Locale.ROOT).replace(' ', '_'));
  }

  private static Commit commit(Rows row) throws SQLException {
    return new Commit(row.number("xid"), row.instant("timestamp"), row.optionalNumber("roident"));
  }

  private static long full(long id) {
    if (id < 0) {
      throw new IllegalArgumentException("A transaction id cannot be negative, but got " + id);
    }
    return id;
  }

  private static long low32(long id) {
    return full(id) & 0xFFFFFFFFL;
  }

  @Override
  public OptionalLong currentId() throws SQLException {
    return catalog.ask(CURRENT_ID);
  }

  @Override
  public long forceIdAssignment() throws SQLException {
    return catalog.exclusively(held -> assignId());
  }

  private long assignId() throws SQLException {
    if (!catalog.inTransaction()) {
      throw new SQLException(
          "No transaction is open to assign an id to; turn auto-commit off and run a statement first",
          "25P01");
    }
    return catalog.ask(ASSIGN_ID);
  }

  @Override
  public Optional<TransactionStatus> status(long fullId) throws SQLException {
    return catalog.ask(STATUS, full(fullId));
  }

  @Override
  public int age(long shortId) throws SQLException {
    return catalog.ask(AGE, low32(shortId));
  }

  @Override
  public int multixactAge(long multixactId) throws SQLException {
    return catalog.ask(MULTIXACT_AGE, low32(multixactId));
  }

  @Override
  public List<MultixactMember> multixactMembers(long multixactId) throws SQLException {
    return catalog.ask(MEMBERS, low32(multixactId));
  }

  @Override
  public Optional<MultixactStatistics> multixactStatistics() throws SQLException {
    catalog.require(Feature.MULTIXACT_STATISTICS);
    return catalog.ask(MULTIXACTS);
  }

  @Override
  public TransactionSnapshot currentSnapshot() throws SQLException {
    return catalog.ask(SNAPSHOT);
  }

  @Override
  public Optional<Instant> findCommitTime(long shortId) throws SQLException {
    return catalog.ask(COMMIT_TIME, low32(shortId));
  }

  @Override
  public Optional<Commit> findCommit(long shortId) throws SQLException {
    catalog.require(Feature.COMMIT_ORIGIN);
    return catalog.ask(COMMIT, low32(shortId));
  }

  @Override
  public Optional<Commit> lastCommit() throws SQLException {
    return catalog.ask(LAST_COMMIT);
  }

  @Override
  public ControlCheckpoint controlCheckpoint() throws SQLException {
    return catalog.ask(ControlQueries.CHECKPOINT);
  }

  @Override
  public ControlSystem controlSystem() throws SQLException {
    return catalog.ask(ControlQueries.SYSTEM);
  }

  @Override
  public ControlInit controlInit() throws SQLException {
    return catalog.ask(ControlQueries.INIT);
  }

  @Override
  public ControlRecovery controlRecovery() throws SQLException {
    return catalog.ask(ControlQueries.RECOVERY);
  }

  @Override
  public List<WalSummary> walSummaries() throws SQLException {
    catalog.require(Feature.WAL_SUMMARIES);
    return catalog.ask(WalSummaryQueries.SUMMARIES);
  }

  @Override
  public List<WalSummary.Block> walSummaryBlocks(WalSummary summary) throws SQLException {
    catalog.require(Feature.WAL_SUMMARIES);
    return catalog.ask(
        WalSummaryQueries.BLOCKS, summary.timeline(), summary.start(), summary.end());
  }

  @Override
  public WalSummarizerState walSummarizerState() throws SQLException {
    catalog.require(Feature.WAL_SUMMARIES);
    return catalog.ask(WalSummaryQueries.STATE);
  }
}
