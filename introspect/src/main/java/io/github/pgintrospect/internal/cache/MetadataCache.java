package io.github.pgintrospect.internal.cache;

import io.github.pgintrospect.internal.query.PgjdbcInternals;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.BaseStatement;
import org.postgresql.core.Field;
import org.postgresql.core.Oid;
import org.postgresql.core.Tuple;
import org.postgresql.jdbc.PgConnection;
import org.postgresql.jdbc.PgResultSet;

/**
 * Keeps the results of {@code DatabaseMetaData}, and hands each caller a pgjdbc result of its own.
 */
public final class MetadataCache {
  /** A call of pgjdbc's metadata. */
  public interface Call {
    ResultSet run() throws SQLException;
  }

  /** A method, and the two connection properties that change what pgjdbc returns from it. */
  private record Question(String method, boolean hideUnprivileged, int unknownLength) {}

  private final BaseConnection connection;
  private final ConnectionCache cache;

  public MetadataCache(BaseConnection connection, ConnectionCache cache) {
    this.connection = connection;
    this.cache = cache;
  }

  /** Answers a call from the cache, or makes it. The arguments are immutable values. */
  public ResultSet get(Call call, String method, @Nullable Object... arguments)
      throws SQLException {
    if (!PgjdbcInternals.readsFields() || !cache.isInUse() || !cache.ensureContext()) {
      return call.run();
    }
    Question question =
        new Question(
            method,
            connection.unwrap(PgConnection.class).getHideUnprivilegedObjects(),
            connection.getTypeInfo().getPrecision(Oid.TEXT, -1));
    Table table =
        cache.find(question, arguments) instanceof Table found
            ? found
            : cache.load(question, arguments, () -> load(call));
    return table.open(connection);
  }

  private ConnectionCache.Loaded<Table> load(Call call) throws SQLException {
    try (ResultSet result = call.run()) {
      Table table = new Table(result.unwrap(PgResultSet.class));
      return new ConnectionCache.Loaded<>(table, table.rows.size(), cache.probe());
    }
  }

  /** A result in pgjdbc's wire form, which refers to no connection. */
  private static final class Table {
    private final Field[] fields;
    private final List<byte[][]> rows = new ArrayList<>();
    private final int type;
    private final int concurrency;
    private final boolean closesStatement;

    Table(ResultSet result) throws SQLException {
      fields = copy(PgjdbcInternals.fields(result));
      type = result.getType();
      concurrency = result.getConcurrency();
      closesStatement = result.getStatement().isCloseOnCompletion();
      while (result.next()) {
        byte[][] row = new byte[fields.length][];
        for (int i = 0; i < row.length; i++) {
          row[i] = result.getBytes(i + 1);
        }
        rows.add(row);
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
