package io.github.pgintrospect.session;

import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.object.ObjectClass;
import java.net.InetSocketAddress;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * Questions about this session and its server: search path, users, version and settings.
 *
 * <pre>{@code
 * List<String> path = pg.session().currentSchemas(false);
 * boolean visible = pg.session().isVisible(ObjectClass.RELATION, "sales.orders");
 * }</pre>
 */
public interface Session {
  /**
   * Returns the exact names of the schemas on the effective search path, in order. Those that do
   * not exist or that the current user may not use are left out.
   *
   * <p>If the path starts with {@code pg_temp} and the session has no temporary schema yet, the
   * server's function would create one. This call does not, and lists it as {@code pg_temp}.
   *
   * @param includeImplicit whether to add {@code pg_catalog} and the temporary schema where they
   *     are searched without being named
   */
  List<String> currentSchemas(boolean includeImplicit) throws SQLException;

  /** Returns where an unqualified CREATE puts its object, or empty if the path has no schema. */
  default Optional<String> currentSchema() throws SQLException {
    return currentSchemas(false).stream().findFirst();
  }

  /** Returns the name of this session's temporary schema, once it has one. */
  Optional<String> tempSchema() throws SQLException;

  /** Returns whether a schema is the temporary schema of another session. */
  boolean isOtherTempSchema(ObjectRef schema) throws SQLException;

  /** Like {@link #isOtherTempSchema(ObjectRef)}, by SQL text. */
  default boolean isOtherTempSchema(String schema) throws SQLException {
    return isOtherTempSchema(ObjectRef.sql(schema));
  }

  /**
   * Resolves a name on the search path, like the {@code to_reg*} functions. The result is empty if
   * no object matches, or more than one.
   *
   * @throws SQLException with SQLState 42501 if the name has a schema that the current user may not
   *     use. Malformed text throws or finds nothing, as the server's version has it
   */
  OptionalLong findOid(ObjectClass objectClass, ObjectRef object) throws SQLException;

  /** Like {@link #findOid(ObjectClass, ObjectRef)}, by SQL text. */
  default OptionalLong findOid(ObjectClass objectClass, String object) throws SQLException {
    return findOid(objectClass, ObjectRef.sql(object));
  }

  /**
   * Returns whether the object's bare name finds it on the search path, like the {@code
   * pg_*_is_visible} functions. An object that lives in no schema is always visible.
   *
   * @throws SQLException unless exactly one object matches
   */
  boolean isVisible(ObjectClass objectClass, ObjectRef object) throws SQLException;

  /** Like {@link #isVisible(ObjectClass, ObjectRef)}, by SQL text. */
  default boolean isVisible(ObjectClass objectClass, String object) throws SQLException {
    return isVisible(objectClass, ObjectRef.sql(object));
  }

  /** Returns the exact name of the database. */
  String currentDatabase() throws SQLException;

  /** Returns the role whose privileges apply now, which {@code SET ROLE} changes. */
  String currentUser() throws SQLException;

  /** Returns the role that logged in, unless {@code SET SESSION AUTHORIZATION} has changed it. */
  String sessionUser() throws SQLException;

  /**
   * Returns how the client authenticated, as {@code method:identity}; empty under {@code trust}.
   * Needs PostgreSQL 16.
   */
  Optional<String> systemUser() throws SQLException;

  /** Returns the server's version. */
  ServerVersion version() throws SQLException;

  /** Returns the server's description of its version, platform and compiler. */
  String versionText() throws SQLException;

  /** Returns the version of Unicode that the server uses. Needs PostgreSQL 17. */
  String unicodeVersion() throws SQLException;

  /** Returns the version of Unicode in the server's ICU, if it has ICU. Needs PostgreSQL 17. */
  Optional<String> icuUnicodeVersion() throws SQLException;

  /** Returns the client's end as the server sees it; empty on a Unix-domain socket. */
  Optional<InetSocketAddress> clientAddress() throws SQLException;

  /** Returns the server's end of the connection; empty on a Unix-domain socket. */
  Optional<InetSocketAddress> serverAddress() throws SQLException;

  /** Returns the id of the server process that serves this session. */
  int backendPid() throws SQLException;

  /** Returns when the server started. */
  Instant serverStartTime() throws SQLException;

  /** Returns when this session's process last read the configuration files. */
  Instant configurationLoadTime() throws SQLException;

  /** Returns whether the server is in recovery, as a standby is. */
  boolean isInRecovery() throws SQLException;

  /**
   * Returns the processes that keep a process from getting a lock; 0 stands for a prepared
   * transaction. The list is empty if it is not waiting, or has ended.
   */
  List<Integer> blockingPids(int pid) throws SQLException;

  /** Returns the processes that a SERIALIZABLE READ ONLY DEFERRABLE transaction is waiting for. */
  List<Integer> safeSnapshotBlockingPids(int pid) throws SQLException;

  /** Returns the channels that this session listens on. A LISTEN counts once it has committed. */
  List<String> listeningChannels() throws SQLException;

  /** Returns how full the notification queue is, from 0 to 1. */
  double notificationQueueUsage() throws SQLException;

  /** Returns how deeply triggers are nested, which is 0 in any statement that a client sends. */
  int triggerDepth() throws SQLException;

  /** Returns the statement that the server is running, which is always this call's own. */
  String currentQuery() throws SQLException;

  /** Returns whether a JIT compiler is installed and the setting {@code jit} is on. */
  boolean isJitAvailable() throws SQLException;

  /** Returns whether the server can use NUMA. Needs PostgreSQL 18. */
  boolean isNumaAvailable() throws SQLException;

  /** Returns the libraries loaded into this session's process. Needs PostgreSQL 18. */
  List<LoadedModule> loadedModules() throws SQLException;

  /**
   * Returns the path of the file that the logging collector is writing; empty if it is off.
   *
   * @throws SQLException with SQLState 42501 without EXECUTE on {@code pg_current_logfile}, which
   *     PUBLIC lacks
   */
  Optional<String> currentLogFile() throws SQLException;

  /**
   * Like {@link #currentLogFile()}, for one of the values of {@code log_destination}: {@code
   * stderr}, {@code csvlog} or, from PostgreSQL 15, {@code jsonlog}.
   */
  Optional<String> currentLogFile(String destination) throws SQLException;

  /** Asks about configuration parameters. */
  Settings settings();
}
