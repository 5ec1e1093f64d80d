package io.github.pgintrospect.internal.query;

import java.sql.SQLException;
import java.sql.SQLWarning;
import java.util.Arrays;
import java.util.List;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.NativeQuery;
import org.postgresql.core.Oid;
import org.postgresql.core.ParameterList;
import org.postgresql.core.QueryExecutor;
import org.postgresql.core.ResultHandlerBase;
import org.postgresql.core.SqlCommand;
import org.postgresql.jdbc.PreferQueryMode;
import org.postgresql.util.PSQLWarning;
import org.postgresql.util.ServerErrorMessage;

/**
 * Has the server parse a statement and send its tree, and never runs it.
 *
 * <p>The extended protocol's Parse message runs nothing, and takes only one statement. In the
 * simple mode pgjdbc cannot send that message, so the text goes into a PREPARE. It could get out of
 * that only after a semicolon, and so none is sent, not even in a string.
 */
public final class ParseOnly extends ResultHandlerBase {
  /**
   * What the server said. It sends the tree before it expands views, so there may be both.
   *
   * @param tree null if the server refused the text, or could not be asked
   */
  public record Result(@Nullable String tree, @Nullable SQLException failure) {}

  private static final String NAME = "pgintrospect_parse";

  private @Nullable String tree;
  private boolean skipsOne;

  private ParseOnly() {}

  /**
   * Parses under the settings of a catalog, which is left as it was.
   *
   * @param types the OID of each parameter's type, or 0 to have the server infer it
   * @param preparable whether PREPARE takes such a statement
   */
  public static Result parse(Catalog catalog, Tokens statement, int[] types, boolean preparable)
      throws SQLException {
    Catalog verbose =
        catalog
            .withSetting("client_min_messages", "log")
            .withSetting("debug_pretty_print", "off")
            .withSetting("debug_print_parse", "on");
    ParseOnly handler = new ParseOnly();
    try {
      ((ServerCatalog) verbose)
          .inScope(connection -> handler.send(connection, statement, types, preparable));
    } catch (SQLException e) {
      if (!e.equals(handler.getException())) {
        throw e;
      }
    }
    return new Result(handler.tree, handler.getException());
  }

  private boolean send(BaseConnection connection, Tokens statement, int[] types, boolean preparable)
      throws SQLException {
    QueryExecutor executor = connection.getQueryExecutor();
    if (executor.getPreferQueryMode() != PreferQueryMode.SIMPLE) {
      execute(executor, statement.text(), types, QueryExecutor.QUERY_DESCRIBE_ONLY);
    } else if (preparable) {
      StringJoiner list = new StringJoiner(", ", " (", ")").setEmptyValue("");
      Arrays.stream(types)
          .forEach(type -> list.add(type == Oid.TEXT ? "pg_catalog.text" : "pg_catalog.unknown"));
      skipsOne = true;
      execute(
          executor,
          "PREPARE " + NAME + list + " AS " + statement.withoutSemicolons(),
          new int[0],
          0);
      new Exchange(connection).send(List.of("DEALLOCATE " + NAME));
    }
    return true;
  }

  private void execute(QueryExecutor executor, String sql, int[] types, int flags)
      throws SQLException {
    org.postgresql.core.Query query =
        executor.wrap(
            List.of(
                new NativeQuery(
                    Exchange.text(sql), new int[types.length], false, SqlCommand.BLANK)));
    ParameterList parameters = query.createParameterList();
    for (int i = 0; i < types.length; i++) {
      parameters.setNull(i + 1, types[i]);
    }
    executor.execute(
        query,
        parameters,
        this,
        0,
        0,
        flags | QueryExecutor.QUERY_SUPPRESS_BEGIN | QueryExecutor.QUERY_ONESHOT);
  }

  /** PREPARE sends its own tree first. What a domain's constraint runs comes with a context. */
  @Override
  public void handleWarning(SQLWarning warning) {
    ServerErrorMessage notice =
        warning instanceof PSQLWarning own ? own.getServerErrorMessage() : null;
    if (notice != null && "parse tree:".equals(notice.getMessage()) && notice.getWhere() == null) {
      tree = skipsOne ? null : notice.getDetail();
      skipsOne = false;
    }
  }
}
