package io.github.pgintrospect.internal.query;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.sql.ResultSet;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.Field;
import org.postgresql.core.v3.QueryExecutorImpl;
import org.postgresql.jdbc.PgResultSet;

/**
 * The two private fields of pgjdbc that have no accessor. If a release hides one, the feature that
 * reads it turns itself off.
 */
public final class PgjdbcInternals {
  private static final @Nullable VarHandle COPY =
      find(QueryExecutorImpl.class, "lockedFor", Object.class);
  private static final @Nullable VarHandle FIELDS =
      find(PgResultSet.class, "fields", Field[].class);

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

  public static boolean readsFields() {
    return FIELDS != null;
  }

  /** The column descriptions of pgjdbc's own result, if {@link #readsFields()}. */
  public static Field[] fields(ResultSet result) {
    return (Field[]) Objects.requireNonNull(FIELDS).get((PgResultSet) result);
  }
}
