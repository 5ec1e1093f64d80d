package io.github.pgintrospect.internal.query;

import java.io.IOException;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.invoke.VarHandle;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.Statement;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.locks.Lock;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.BaseStatement;
import org.postgresql.core.CachedQuery;
import org.postgresql.core.Field;
import org.postgresql.core.PGStream;
import org.postgresql.core.ParameterList;
import org.postgresql.core.QueryExecutorBase;
import org.postgresql.core.QueryExecutorCloseAction;
import org.postgresql.core.ResultCursor;
import org.postgresql.core.v3.QueryExecutorImpl;
import org.postgresql.jdbc.PgResultSet;
import org.postgresql.jdbc.PgStatement;
import org.postgresql.jdbc.ResourceLock;
import org.postgresql.jdbc.ResultWrapper;
import org.postgresql.jdbc.TypeInfoCache;

/**
 * Private fields of pgjdbc that have no accessor, and a constructor that differs between its
 * releases. If a release hides one, the feature that needs it turns itself off or refuses.
 */
public final class PgjdbcInternals {
  private static final @Nullable VarHandle COPY =
      find(QueryExecutorImpl.class, "lockedFor", Object.class);
  private static final @Nullable VarHandle FIELDS =
      find(PgResultSet.class, "fields", Field[].class);
  private static final @Nullable VarHandle RESULTS =
      find(PgStatement.class, "firstUnclosedResult", ResultWrapper.class);
  private static final @Nullable VarHandle PORTAL =
      find(PgResultSet.class, "cursor", ResultCursor.class);
  private static final @Nullable VarHandle PROTOCOL_LOCK =
      find(QueryExecutorBase.class, "lock", ResourceLock.class);
  private static final @Nullable VarHandle TYPE_LOCK =
      find(TypeInfoCache.class, "lock", ResourceLock.class);
  private static final @Nullable MethodHandle NEW_FIELD = findFieldConstructor();

  private static final int FIRST_USER_OID = 16_384;

  private static final @Nullable VarHandle CLOSE_ACTION =
      find(QueryExecutorBase.class, "closeAction", QueryExecutorCloseAction.class);
  private static final @Nullable VarHandle STREAM =
      find(QueryExecutorCloseAction.class, "pgStream", PGStream.class);

  private static final @Nullable VarHandle RESULT_LIMIT =
      find(PGStream.class, "maxResultBuffer", long.class);

  static final long NO_LIMIT = -1;

  private PgjdbcInternals() {}

  /** Null once the connection is closed. */
  private static @Nullable PGStream stream(BaseConnection connection) {
    return CLOSE_ACTION != null
            && STREAM != null
            && connection.getQueryExecutor() instanceof QueryExecutorBase own
        ? (PGStream) STREAM.getVolatile((QueryExecutorCloseAction) CLOSE_ACTION.get(own))
        : null;
  }

  /**
   * Sets {@code maxResultBuffer}, and returns what it was. Rows count towards it only while it is
   * set, and pgjdbc closes the connection when they pass it.
   */
  static long limitResults(BaseConnection connection, long bytes) {
    PGStream stream = stream(connection);
    return stream == null || RESULT_LIMIT == null
        ? NO_LIMIT
        : (long) RESULT_LIMIT.getAndSet(stream, bytes);
  }

  /**
   * Ends a session that nobody else uses, and waits until its slot is free, which closing does not.
   * The server keeps the socket open until then. The connection has still to be closed.
   */
  public static void terminate(BaseConnection connection, int waitMillis) {
    PGStream stream = stream(connection);
    if (stream != null) {
      try {
        stream.setNetworkTimeout(waitMillis);
        stream.sendChar('X');
        stream.sendInteger4(4);
        stream.flush();
        stream.receiveEOF();
      } catch (IOException | SQLException e) {
        // It has gone, or it hangs.
      }
    }
  }

  /** pgjdbc lets go of its stream when it closes. Its own method also takes the socket's lock. */
  static boolean isClosed(BaseConnection connection) throws SQLException {
    if (CLOSE_ACTION != null
        && STREAM != null
        && connection.getQueryExecutor() instanceof QueryExecutorBase own) {
      return (PGStream) STREAM.getVolatile((QueryExecutorCloseAction) CLOSE_ACTION.get(own))
          == null;
    }
    return connection.isClosed();
  }

  /** Apart, since only an explained error needs them. */
  private static final class Prepared {
    static final @Nullable VarHandle QUERY =
        find(
            PgStatement.class.getPackageName() + ".PgPreparedStatement",
            "preparedQuery",
            CachedQuery.class);
    static final @Nullable VarHandle PARAMETERS =
        find(
            PgStatement.class.getPackageName() + ".PgPreparedStatement",
            "preparedParameters",
            ParameterList.class);

    private static @Nullable VarHandle find(String owner, String field, Class<?> type) {
      try {
        return PgjdbcInternals.find(Class.forName(owner), field, type);
      } catch (ClassNotFoundException e) {
        return null;
      }
    }
  }

  /**
   * What a prepared statement sends, with escapes replaced and RETURNING added for generated keys.
   */
  public static List<String> nativeTexts(BaseStatement prepared) {
    if (Prepared.QUERY == null || !Prepared.QUERY.coordinateTypes().get(0).isInstance(prepared)) {
      return List.of();
    }
    org.postgresql.core.Query query = ((CachedQuery) Prepared.QUERY.get(prepared)).query;
    org.postgresql.core.Query[] parts = query.getSubqueries();
    return (parts == null ? Stream.of(query) : Stream.of(parts))
        .map(org.postgresql.core.Query::getNativeSql)
        .toList();
  }

  /** The OIDs of the types with which a prepared statement's parameters were last set. */
  public static List<Integer> parameterTypes(BaseStatement prepared) {
    return Prepared.PARAMETERS == null
            || !Prepared.PARAMETERS.coordinateTypes().get(0).isInstance(prepared)
        ? List.of()
        : IntStream.of(((ParameterList) Prepared.PARAMETERS.get(prepared)).getTypeOIDs())
            .boxed()
            .toList();
  }

  /** Its third parameter, the type's length, is an int in older releases and a short in newer. */
  private static @Nullable MethodHandle findFieldConstructor() {
    for (Class<?> length : List.of(short.class, int.class)) {
      MethodType type =
          MethodType.methodType(
              void.class, String.class, int.class, length, int.class, int.class, int.class);
      try {
        // Results never read the length.
        return MethodHandles.insertArguments(
            MethodHandles.lookup().findConstructor(Field.class, type), 2, (short) 0);
      } catch (ReflectiveOperationException other) {
        // Try the next form.
      }
    }
    return null;
  }

  private static @Nullable VarHandle find(Class<?> owner, String field, Class<?> type) {
    try {
      return MethodHandles.privateLookupIn(owner, MethodHandles.lookup())
          .findVarHandle(owner, field, type);
    } catch (ReflectiveOperationException | SecurityException e) {
      return null;
    }
  }

  /**
   * The lock under which pgjdbc sends a request, reads the reply and notes the transaction state.
   */
  static Lock protocolLock(BaseConnection connection) throws SQLException {
    if (PROTOCOL_LOCK != null && connection.getQueryExecutor() instanceof QueryExecutorBase own) {
      return (ResourceLock) PROTOCOL_LOCK.get(own);
    }
    throw noLock();
  }

  /** The lock under which pgjdbc looks a type up, on the server if need be. */
  static Lock typeLock(BaseConnection connection) throws SQLException {
    if (TYPE_LOCK != null && connection.getTypeInfo() instanceof TypeInfoCache own) {
      return (ResourceLock) TYPE_LOCK.get(own);
    }
    throw noLock();
  }

  private static SQLException noLock() {
    return new SQLFeatureNotSupportedException(
        "pgintrospect cannot take the connection locks of this pgjdbc release, and without them a"
            + " question could undo another thread's work",
        "0A000");
  }

  /** During a COPY, pgjdbc makes any query wait for its end: for ever, on the copying thread. */
  public static boolean isCopying(BaseConnection connection) {
    return COPY != null
        && connection.getQueryExecutor() instanceof QueryExecutorImpl executor
        && COPY.get(executor) != null;
  }

  /** Whether the server may have stopped a statement's query at its fetch size. */
  public static boolean hasRowsToFetch(Statement statement) {
    if (RESULTS == null || PORTAL == null || !(statement instanceof PgStatement own)) {
      return true;
    }
    for (var next = (ResultWrapper) RESULTS.get(own); next != null; next = next.getNext()) {
      if (next.getResultSet() instanceof PgResultSet result && PORTAL.get(result) != null) {
        return true;
      }
    }
    return false;
  }

  /** Whether a result is known to come from a table, and from no catalog. */
  public static boolean isOfOrdinaryTable(ResultSet result) {
    if (FIELDS == null || !(result instanceof PgResultSet)) {
      return false;
    }
    return Stream.of(fields(result))
            .mapToLong(field -> Integer.toUnsignedLong(field.getTableOid()))
            .filter(table -> table != 0)
            .min()
            .orElse(0)
        >= FIRST_USER_OID;
  }

  public static boolean readsFields() {
    return FIELDS != null && NEW_FIELD != null;
  }

  /** The column descriptions of pgjdbc's own result, if {@link #readsFields()}. */
  public static Field[] fields(ResultSet result) {
    return (Field[]) Objects.requireNonNull(FIELDS).get((PgResultSet) result);
  }

  /** A description that has learned nothing from a connection, if {@link #readsFields()}. */
  public static Field copy(Field field) {
    Field copy;
    try {
      copy =
          (Field)
              Objects.requireNonNull(NEW_FIELD)
                  .invokeExact(
                      field.getColumnLabel(),
                      field.getOID(),
                      field.getMod(),
                      field.getTableOid(),
                      field.getPositionInTable());
    } catch (Error e) {
      throw e;
    } catch (Throwable e) {
      throw new IllegalStateException("Cannot copy pgjdbc's description of a column", e);
    }
    copy.setFormat(field.getFormat());
    return copy;
  }
}
