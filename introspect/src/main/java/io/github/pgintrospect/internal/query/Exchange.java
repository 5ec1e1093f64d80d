package io.github.pgintrospect.internal.query;

import java.sql.SQLException;
import java.sql.SQLWarning;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.BaseStatement;
import org.postgresql.core.Field;
import org.postgresql.core.Oid;
import org.postgresql.core.ParameterList;
import org.postgresql.core.Query;
import org.postgresql.core.QueryExecutor;
import org.postgresql.core.ResultCursor;
import org.postgresql.core.ResultHandlerBase;
import org.postgresql.core.Tuple;
import org.postgresql.jdbc.AutoSave;

/**
 * Statements sent in one round trip, and what came back. They go straight to pgjdbc's executor: a
 * JDBC statement would add a BEGIN, an automatic savepoint, a cursor or an entry in the
 * application's statement cache, and would not tell which of them failed.
 */
final class Exchange extends ResultHandlerBase {
  @SuppressWarnings("ArrayRecordComponent") // as pgjdbc gives and takes them
  private record Result(String status, Field[] fields, List<Tuple> tuples) {}

  private static final Field[] NO_FIELDS = {};

  private final BaseConnection connection;
  private final List<Result> results = new ArrayList<>();
  private int failedAt = -1;

  Exchange(BaseConnection connection) {
    this.connection = connection;
  }

  /** Sends statements without arguments, of which the server keeps nothing. */
  void send(List<String> texts) throws SQLException {
    send(Link.parse(connection, texts).query, new Object[0], false);
  }

  /** Sends statements, with the connection held. The server keeps those that are named. */
  void send(Query query, Object[] arguments, boolean named) throws SQLException {
    ParameterList parameters = query.createParameterList();
    for (int i = 0; i < arguments.length; i++) {
      bind(parameters, i + 1, arguments[i]);
    }
    execute(query, parameters, named ? 0 : QueryExecutor.QUERY_ONESHOT);
  }

  /** Sends an empty text, which the simple protocol takes even in a failed transaction. */
  void sendNothing() throws SQLException {
    Query query = connection.getQueryExecutor().createSimpleQuery("");
    execute(
        query,
        query.createParameterList(),
        QueryExecutor.QUERY_ONESHOT | QueryExecutor.QUERY_EXECUTE_AS_SIMPLE);
  }

  private void execute(Query query, ParameterList parameters, int more) throws SQLException {
    int flags = QueryExecutor.QUERY_SUPPRESS_BEGIN | QueryExecutor.QUERY_NO_BINARY_TRANSFER | more;
    QueryExecutor executor = connection.getQueryExecutor();
    AutoSave usual = suspendAutosave(executor);
    try {
      executor.execute(query, parameters, this, 0, 0, flags);
    } finally {
      resumeAutosave(executor, usual);
    }
  }

  /** An automatic savepoint would outlast ours, or be released after ours has destroyed it. */
  static AutoSave suspendAutosave(QueryExecutor executor) {
    AutoSave usual = executor.getAutoSave();
    if (usual != AutoSave.NEVER) {
      executor.setAutoSave(AutoSave.NEVER);
    }
    return usual;
  }

  static void resumeAutosave(QueryExecutor executor, AutoSave usual) {
    if (usual != AutoSave.NEVER) {
      executor.setAutoSave(usual);
    }
  }

  /** The position of the first statement that failed, or -1. */
  int failedAt() {
    return failedAt;
  }

  /** Whether the first statement ran. */
  boolean began() {
    return failedAt != 0 && !results.isEmpty();
  }

  /** Whether the last statement that ran was this command. In simple mode an error stops none. */
  boolean endedWith(String command) {
    return !results.isEmpty() && results.get(results.size() - 1).status().equals(command);
  }

  Rows rows(int position) throws SQLException {
    Result result = results.get(position);
    BaseStatement owner = (BaseStatement) connection.createStatement();
    return new Rows(owner.createDriverResultSet(result.fields(), result.tuples()));
  }

  /** About how many bytes of heap an answer takes that is made of a statement's rows. */
  long bytes(int position) {
    long bytes = 0;
    for (Tuple row : results.get(position).tuples()) {
      bytes += Rows.bytes(row.length(), row.fieldCount());
    }
    return bytes;
  }

  @Override
  public void handleResultRows(
      Query from, Field[] fields, List<Tuple> tuples, @Nullable ResultCursor cursor) {
    results.add(new Result("SELECT", fields, tuples));
  }

  @Override
  public void handleCommandStatus(String status, long count, long oid) {
    results.add(new Result(status, NO_FIELDS, List.of()));
  }

  @Override
  public void handleWarning(SQLWarning notice) {
    // Ours are nothing for the application's getWarnings.
  }

  @Override
  public void handleError(SQLException error) {
    // In simple mode the later errors only say that the transaction is aborted.
    if (failedAt < 0) {
      failedAt = results.size();
      super.handleError(error);
    }
  }

  private static void bind(ParameterList parameters, int index, Object value) throws SQLException {
    Objects.requireNonNull(value, "An argument of the question is null");
    if (value == Catalog.NULL) {
      parameters.setNull(index, Oid.VARCHAR);
    } else if (value instanceof List<?> list) {
      StringJoiner array = new StringJoiner(",", "{", "}");
      for (Object element : list) {
        array.add('"' + text(element).replace("\\", "\\\\").replace("\"", "\\\"") + '"');
      }
      parameters.setStringParameter(index, array.toString(), Oid.TEXT_ARRAY);
    } else {
      parameters.setStringParameter(index, text(value), typeOf(value));
    }
  }

  private static int typeOf(Object value) {
    if (value instanceof Long) {
      return Oid.INT8;
    } else if (value instanceof Integer) {
      return Oid.INT4;
    }
    return value instanceof Boolean ? Oid.BOOL : Oid.VARCHAR;
  }

  static String text(Object value) throws SQLException {
    String text = value.toString();
    if (text.indexOf('\0') >= 0) {
      throw new SQLException(
          "PostgreSQL text cannot hold a zero character: " + text.replace("\0", "\\0"), "22021");
    }
    return text;
  }
}
