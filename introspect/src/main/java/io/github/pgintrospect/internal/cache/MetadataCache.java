package io.github.pgintrospect.internal.cache;

import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.internal.query.PgjdbcInternals;
import io.github.pgintrospect.internal.query.Rows;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Types;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.BaseStatement;
import org.postgresql.core.Field;
import org.postgresql.core.Oid;
import org.postgresql.core.TransactionState;
import org.postgresql.core.Tuple;
import org.postgresql.jdbc.PgConnection;
import org.postgresql.jdbc.PgResultSet;

/**
 * Keeps the results of {@code DatabaseMetaData}, and hands each caller a pgjdbc result of its own.
 * Rows, errors and the state of the transaction stay those that pgjdbc would give on that
 * connection.
 */
public final class MetadataCache {
  /** A call of pgjdbc's metadata. */
  public interface Call {
    ResultSet run() throws SQLException;
  }

  /**
   * A method, and the properties of a connection that change what pgjdbc returns from it.
   *
   * @param session the only session that may use the answer, or {@link #ANY_SESSION}
   */
  private record Question(
      String method, boolean hideUnprivileged, int unknownLength, String encoding, long session) {}

  private static final long ANY_SESSION = 0;

  /** Lower OIDs belong to {@code pg_catalog}, whose types have one name on every search path. */
  private static final int FIRST_OTHER_TYPE = 10_000;

  private static final Set<String> SERIALS = Set.of("smallserial", "serial", "bigserial");

  private final BaseConnection connection;
  private final ConnectionCache cache;

  public MetadataCache(BaseConnection connection, ConnectionCache cache) {
    this.connection = connection;
    this.cache = cache;
  }

  /** Answers a call from the cache, or makes it. The arguments are immutable values. */
  public ResultSet get(Call call, String method, @Nullable Object... arguments)
      throws SQLException {
    if (!cache.copiesOnAnotherThread()) {
      // pgjdbc waits for the end of a COPY: for ever, on the copying thread.
      cache.catalog().requireNoCopy();
    }
    cache.turn.lock();
    try {
      return isUsable() ? findOrLoad(call, method, arguments) : call.run();
    } finally {
      cache.turn.unlock();
    }
  }

  private boolean isUsable() {
    return PgjdbcInternals.readsFields()
        && !PgjdbcInternals.isCopying(connection)
        && connection.getTransactionState() != TransactionState.FAILED
        && cache.catalog().has(Feature.WHOLE_API)
        && cache.isInUse();
  }

  private ResultSet findOrLoad(Call call, String method, @Nullable Object[] arguments)
      throws SQLException {
    Table table = find(method, arguments);
    if (table == null) {
      // First, since it also makes the backend notice what others have committed.
      SessionState.Belief belief = cache.learn();
      if (belief == null) {
        return call.run();
      }
      table = find(method, arguments);
      if (table == null) {
        return load(call, method, arguments, belief).open(connection);
      }
    }
    queryOncePerTransaction();
    return table.open(connection);
  }

  private @Nullable Table find(String method, @Nullable Object[] arguments) throws SQLException {
    Object shared = cache.find(question(method, ANY_SESSION), arguments);
    return (Table)
        (shared != null ? shared : cache.find(question(method, cache.state.id), arguments));
  }

  private Table load(
      Call call, String method, @Nullable Object[] arguments, SessionState.Belief belief)
      throws SQLException {
    try (ResultSet result = call.run()) {
      Table table = new Table(result.unwrap(PgResultSet.class));
      long session = isSameOnEveryConnection(method, table) ? ANY_SESSION : cache.state.id;
      cache.file(belief, question(method, session), arguments, table, table.bytes);
      if (connection.getTransactionState() == TransactionState.OPEN) {
        cache.state.noteQuery();
      }
      return table;
    }
  }

  /** pgjdbc's query would begin the transaction, and take its first snapshot. */
  private void queryOncePerTransaction() throws SQLException {
    boolean inTransaction =
        !connection.getAutoCommit() || connection.getTransactionState() != TransactionState.IDLE;
    if (inTransaction && cache.state.noteQuery()) {
      try (Statement statement = connection.createStatement()) {
        statement.execute("SELECT");
      }
    }
  }

  private Question question(String method, long session) throws SQLException {
    return new Question(
        method,
        connection.unwrap(PgConnection.class).getHideUnprivilegedObjects(),
        connection.getTypeInfo().getPrecision(Oid.TEXT, -1),
        connection.getEncoding().name(),
        session);
  }

  /**
   * pgjdbc prints a type by the name that it first learned on that connection, whatever has been
   * renamed or put on the search path since.
   */
  private boolean isSameOnEveryConnection(String method, Table table) throws SQLException {
    return switch (method) {
      case "getUDTs", "getTypeInfo" -> false;
      case "getColumns", "getProcedureColumns", "getFunctionColumns", "getBestRowIdentifier" ->
          namesOnlyBuiltInTypes(table);
      default -> true;
    };
  }

  private boolean namesOnlyBuiltInTypes(Table table) throws SQLException {
    ResultSet rows = table.open(connection);
    while (rows.next()) {
      String name = rows.getString("TYPE_NAME");
      boolean serial =
          name != null && SERIALS.contains(name) && isInteger(rows.getInt("DATA_TYPE"));
      // pgjdbc has just printed the name, so it knows the OID without asking.
      if (!serial && (name == null || !isBuiltIn(connection.getTypeInfo().getPGType(name)))) {
        return false;
      }
    }
    return true;
  }

  private static boolean isInteger(int jdbcType) {
    return jdbcType == Types.SMALLINT || jdbcType == Types.INTEGER || jdbcType == Types.BIGINT;
  }

  private static boolean isBuiltIn(int typeOid) {
    return typeOid > 0 && typeOid < FIRST_OTHER_TYPE;
  }

  /** A result in pgjdbc's wire form, which refers to no connection. */
  private static final class Table {
    private final Field[] fields;
    private final List<byte[][]> rows = new ArrayList<>();
    private final int type;
    private final int concurrency;
    private final boolean closesStatement;
    private long bytes;

    Table(ResultSet result) throws SQLException {
      fields = copy(PgjdbcInternals.fields(result));
      type = result.getType();
      concurrency = result.getConcurrency();
      closesStatement = result.getStatement().isCloseOnCompletion();
      while (result.next()) {
        byte[][] row = new byte[fields.length][];
        long length = 0;
        for (int i = 0; i < row.length; i++) {
          row[i] = result.getBytes(i + 1);
          length += row[i] == null ? 0 : row[i].length;
        }
        rows.add(row);
        bytes += Rows.bytes(length, row.length);
      }
    }

    /** Fields learn their types from a connection, and getBytes hands out a row's own arrays. */
    ResultSet open(BaseConnection connection) throws SQLException {
      List<Tuple> tuples = new ArrayList<>(rows.size());
      for (byte[][] row : rows) {
        byte[][] cells = new byte[row.length][];
        for (int i = 0; i < row.length; i++) {
          cells[i] = row[i] == null ? null : row[i].clone();
        }
        tuples.add(new Tuple(cells));
      }
      Statement statement = connection.createStatement(type, concurrency);
      if (closesStatement) {
        statement.closeOnCompletion();
      }
      return ((BaseStatement) statement).createDriverResultSet(copy(fields), tuples);
    }

    private static Field[] copy(Field[] fields) {
      Field[] copies = new Field[fields.length];
      for (int i = 0; i < fields.length; i++) {
        copies[i] = PgjdbcInternals.copy(fields[i]);
      }
      return copies;
    }
  }
}
