package io.github.pgintrospect;

import io.github.pgintrospect.access.Access;
import io.github.pgintrospect.definition.Definitions;
import io.github.pgintrospect.internal.wiring.CatalogIntrospector;
import io.github.pgintrospect.object.DatabaseObjects;
import io.github.pgintrospect.privilege.Privileges;
import io.github.pgintrospect.role.Roles;
import io.github.pgintrospect.routine.Routines;
import io.github.pgintrospect.sequence.Sequences;
import io.github.pgintrospect.session.Session;
import io.github.pgintrospect.storage.Storage;
import io.github.pgintrospect.table.Tables;
import io.github.pgintrospect.transaction.Transactions;
import io.github.pgintrospect.type.DataTypes;
import java.sql.Connection;
import java.sql.SQLException;

/**
 * Typed answers from PostgreSQL's catalog and system information functions, on one connection.
 *
 * <p>Every call leaves the connection as it found it. It opens no transaction, does not abort an
 * open one, changes no setting and advances no sequence. A question about an object or role that
 * does not exist throws {@link SQLException} with the server's SQLState, and one that the server is
 * too old for throws {@link java.sql.SQLFeatureNotSupportedException}.
 *
 * <p>Before PostgreSQL 12, and so on Greenplum 6, it answers about privileges, roles, types, the
 * search path, the session's users and sequences, and refuses the rest in that way.
 *
 * <p>Threads may share it, and its connection: no call ends or undoes their work. A call that
 * cannot be harmless in an open transaction says so in its result, or throws with SQLState 25001.
 *
 * <p>An introspector holds no resource, and is valid while the application holds its connection.
 * Like the interfaces that it returns, it gains methods in later releases and is not for
 * implementing.
 *
 * <pre>{@code
 * Introspector pg = Introspector.of(connection);
 * boolean mayRead = pg.privileges().onTable("sales.orders").has(TablePrivilege.SELECT);
 * }</pre>
 */
public interface Introspector {
  /**
   * Returns the introspector of any pgjdbc connection, pooled or not, with no round trip. Answers
   * are cached only on connections of the pgintrospect driver.
   *
   * @throws SQLException if the connection is closed or is not pgjdbc's, or if the server is older
   *     than PostgreSQL 9.4
   */
  static Introspector of(Connection connection) throws SQLException {
    return CatalogIntrospector.of(connection);
  }

  /** Asks about who holds which privilege, and access control lists. */
  Privileges privileges();

  /** Asks about roles, their attributes and their memberships. */
  Roles roles();

  /** Asks about this session and its server: search path, users, version and settings. */
  Session session();

  /** Asks about data types and collations. */
  DataTypes types();

  /** Asks about sequences, identity columns and how much room they have left. */
  Sequences sequences();

  /** Asks about tables, views and their columns and indexes. */
  Tables tables();

  /** Asks about functions and procedures. */
  Routines routines();

  /** Asks about the SQL that defines an object. */
  Definitions definitions();

  /** Asks about the identity, address and comment of any object. */
  DatabaseObjects objects();

  /** Asks about sizes, tablespaces and storage options. */
  Storage storage();

  /** Asks about transaction ids, snapshots and control data. */
  Transactions transactions();

  /** Asks about a snapshot of all access in the database, with the reason for each. */
  Access access();

  /** Returns a view that always asks the server. */
  Introspector fresh();

  /**
   * Outdates every cached answer about this connection's server, for all connections in this JVM.
   * Call it after a change that the driver cannot see. It makes no round trip, and works on a plain
   * pgjdbc connection too.
   */
  void invalidate();

  /**
   * Returns the counts of the cache that this connection shares; all are zero on a plain pgjdbc
   * connection. A connection's first question or call of this method makes a round trip.
   */
  CacheStatistics cacheStatistics() throws SQLException;
}
