package io.github.pgintrospect.transaction;

import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * Questions about transaction ids, snapshots and control data. Nothing here is cached.
 *
 * <p>A full id has 64 bits and never wraps around. A short id, such as a row's {@code xmin}, is its
 * low 32 bits. A method that takes a short id takes a full one too. A negative id throws {@link
 * IllegalArgumentException}.
 *
 * <pre>{@code
 * long id = pg.transactions().currentId().orElseThrow(); // after a write, before the commit
 * Optional<TransactionStatus> status = pg.transactions().status(id);
 * }</pre>
 */
public interface Transactions {
  /** Returns the open transaction's full id; empty if none is open or it has written nothing. */
  OptionalLong currentId() throws SQLException;

  /**
   * Returns the open transaction's full id, and <em>assigns one</em> if it has none. This is the
   * only call of the API that changes anything; {@link #currentId} does not.
   *
   * @throws SQLException with SQLState 25P01 if no transaction is open, since the id would belong
   *     to none of the caller's. With auto-commit off, pgjdbc opens one at the first statement. It
   *     also throws on a standby
   */
  long forceIdAssignment() throws SQLException;

  /**
   * Returns what became of the transaction of a full id; empty if the server no longer knows.
   *
   * @throws SQLException with SQLState 22023 if the id has not been given out yet
   */
  Optional<TransactionStatus> status(long fullId) throws SQLException;

  /** Returns how many ids have been given out since a short id, like {@code age}. */
  int age(long shortId) throws SQLException;

  /** Returns how many multixact ids have been given out since one, like {@code mxid_age}. */
  int multixactAge(long multixactId) throws SQLException;

  /** Returns the transactions that share a row lock under a multixact id. */
  List<MultixactMember> multixactMembers(long multixactId) throws SQLException;

  /**
   * Returns how many multixacts the server keeps; empty for a role without the privileges of {@code
   * pg_read_all_stats}. Needs PostgreSQL 19.
   */
  Optional<MultixactStatistics> multixactStatistics() throws SQLException;

  /**
   * Returns the snapshot that a statement would see now. In a REPEATABLE READ or SERIALIZABLE
   * transaction that is the transaction's own.
   */
  TransactionSnapshot currentSnapshot() throws SQLException;

  /**
   * Finds when the transaction of a short id committed; empty if it did not, or was not tracked.
   *
   * @throws SQLException with SQLState 55000 if {@code track_commit_timestamp} is off
   */
  Optional<Instant> findCommitTime(long shortId) throws SQLException;

  /** Like {@link #findCommitTime}, with the replication origin. Needs PostgreSQL 14. */
  Optional<Commit> findCommit(long shortId) throws SQLException;

  /**
   * Returns the server's latest commit, if it has tracked one.
   *
   * @throws SQLException with SQLState 55000 if {@code track_commit_timestamp} is off
   */
  Optional<Commit> lastCommit() throws SQLException;

  /** Returns the control file's record of the latest checkpoint. */
  ControlCheckpoint controlCheckpoint() throws SQLException;

  /** Returns the control file's identification of the cluster. */
  ControlSystem controlSystem() throws SQLException;

  /** Returns what was fixed when the server was built and the cluster was made. */
  ControlInit controlInit() throws SQLException;

  /** Returns the control file's record of recovery. */
  ControlRecovery controlRecovery() throws SQLException;

  /** Returns the WAL summaries that the server keeps, oldest first. Needs PostgreSQL 17. */
  List<WalSummary> walSummaries() throws SQLException;

  /**
   * Returns the entries of a WAL summary. Needs PostgreSQL 17.
   *
   * @throws SQLException with SQLState 58P01 if the server no longer keeps it
   */
  List<WalSummary.Block> walSummaryBlocks(WalSummary summary) throws SQLException;

  /** Returns how far the WAL summarizer has come. Needs PostgreSQL 17. */
  WalSummarizerState walSummarizerState() throws SQLException;
}
