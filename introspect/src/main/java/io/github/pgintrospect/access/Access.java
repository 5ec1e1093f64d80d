package io.github.pgintrospect.access;

import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/**
 * Says whether a statement would work, and takes snapshots of all access in the database for an
 * {@link AccessModel} to explain.
 *
 * <pre>{@code
 * Explanation why = pg.access().why("clerk", "INSERT INTO sales.orders (total) VALUES (?)");
 * why.allowed();  // false
 * why.sql();      // [GRANT USAGE ON SEQUENCE sales.orders_id_seq TO clerk]
 *
 * AccessModel model = AccessModel.of(pg.access().snapshot());
 * model.who("SELECT", model.resolve("SELECT", "sales.orders"));
 * }</pre>
 */
public interface Access {
  /** Takes a snapshot with the {@linkplain SnapshotOptions#defaults default options}. */
  default Snapshot snapshot() throws SQLException {
    return snapshot(SnapshotOptions.defaults());
  }

  /**
   * Reads roles, objects and their ACLs in one read-only transaction, and then the positions of
   * sequences. It needs no superuser and works on a standby. Whatever a missing privilege or a lock
   * kept it from reading is listed in {@link Snapshot#gaps}.
   *
   * <p>If the caller has a transaction open, that one is used, at its isolation level.
   */
  Snapshot snapshot(SnapshotOptions options) throws SQLException;

  /**
   * Says whether a statement would work in a new session of a role, with that role's search path
   * and stored settings. The server parses the statement and those of its routines and triggers,
   * and never runs any. Its parse tree goes to the server's log, constants included, unless the
   * current role may set {@code log_min_messages}.
   *
   * @param role an exact name, or {@link Snapshot#PUBLIC}
   * @param sql one SELECT, INSERT, UPDATE, DELETE, MERGE, CALL, DO, TRUNCATE, COPY, LOCK, REFRESH,
   *     SET or SHOW, with parameters written {@code ?} or {@code $1}
   * @throws java.sql.SQLFeatureNotSupportedException if it cannot tell, as for any other text
   * @throws SQLException with the server's SQLState if there is no such role or the server cannot
   *     parse the statement
   */
  default Explanation why(String role, String sql) throws SQLException {
    return why(role, sql, SnapshotOptions.defaults().lockTimeout());
  }

  /** As {@link #why(String, String)}, with a limit other than 2 s on each wait for a lock. */
  Explanation why(String role, String sql, Duration lockTimeout) throws SQLException;

  /**
   * As {@link AccessModel#why(String, String, ObjectId)}, but it also follows the routines,
   * triggers and rules that using the privilege sets off.
   */
  Explanation why(String role, String privilege, ObjectId object) throws SQLException;

  /** As {@link #why(String, String)}, for this session with its current role and search path. */
  Explanation why(String sql) throws SQLException;

  /**
   * Says whether a role could log in and do a task, with the least SQL that lets it. Of the
   * requirements that are met, only CONNECT is listed.
   *
   * @throws SQLException with the SQLState 42704 if there is no such role
   */
  default Explanation why(String role, Task task) throws SQLException {
    return why(role, task, SnapshotOptions.defaults().lockTimeout());
  }

  /** As {@link #why(String, Task)}, with a limit other than 2 s on each wait for a lock. */
  Explanation why(String role, Task task, Duration lockTimeout) throws SQLException;

  /**
   * Checks at start-up that this session could run each statement. None is run.
   *
   * @throws io.github.pgintrospect.privilege.MissingPrivilegesException if any would fail or cannot
   *     be judged; its message has the {@link Explanation} of each, and their numbers in the list
   */
  void requireStatements(List<String> statements) throws SQLException;

  /**
   * Says what a role needs to run the statements of a script, in their order and each with its
   * first line. None is run. The script may have parameters, psql's variables and commands, the
   * data of COPY, and {@code SET ROLE} and {@code SET search_path}. A statement that cannot be
   * read, computed SQL and a routine in neither SQL nor PL/pgSQL are {@link
   * Observation.Unanalysed}.
   *
   * @param role an exact name; the role need not exist
   */
  Map<Observation, Observation.Cause> needs(String role, String script) throws SQLException;

  /**
   * Says likewise what the statements need that {@code pg_stat_statements} has for a role in this
   * database.
   *
   * @throws SQLException if the extension is missing, or hides that role's statements
   */
  Map<Observation, Observation.Cause> needsFromStatistics(String role) throws SQLException;
}
