package io.github.pgintrospect.internal.query;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.sql.ResultSet;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.Field;
import org.postgresql.core.Tuple;
import org.postgresql.core.v3.QueryExecutorImpl;
import org.postgresql.jdbc.PgResultSet;

/**
 * The three private fields of pgjdbc that have no accessor. If a release hides one, the feature
 * that reads it turns itself off.
 */
public final class PgjdbcInternals {
  private static final @Nullable VarHandle COPY =
      find(QueryExecutorImpl.class, "lockedFor", Object.class);
  private static final @Nullable VarHandle FIELDS =
      find(PgResultSet.class, "fields", Field[].class);
  private static final @Nullable VarHandle ROWS = find(PgResultSet.class, "rows", List.class);

  private PgjdbcInternals() {}

  private static @Nullable VarHandle find(Class<?> owner, String field, Class<?> type) {
    try {
      return MethodHandles.privateLookupIn(owner, MethodHandles.lookup())
          .findVarHandle(owner, field, type);
    } catch (ReflectiveOperationException | SecurityException e) {
      return null;
    }
  }

  /** During a COPY, pgjdbc makes any query wait for its end: for ever, on the copying thread. */
  static boolean isCopying(BaseConnection connection) {
    return COPY != null
        && connection.getQueryExecutor() instanceof QueryExecutorImpl executor
        && COPY.get(executor) != null;
  }

  /** The column descriptions of a pgjdbc result. */
  public static Field @Nullable [] fields(ResultSet result) {
    return FIELDS != null && result instanceof PgResultSet own ? (Field[]) FIELDS.get(own) : null;
  }

  /** The rows that a pgjdbc result holds in memory. */
  @SuppressWarnings("unchecked")
  public static @Nullable List<Tuple> rows(ResultSet result) {
    return ROWS != null && result instanceof PgResultSet own ? (List<Tuple>) ROWS.get(own) : null;
  }
}
