package io.github.pgintrospect.internal.query;

import io.github.pgintrospect.internal.sql.Token;
import io.github.pgintrospect.internal.sql.Tokens;
import io.github.pgintrospect.name.Identifiers;
import java.sql.SQLException;
import java.sql.SQLWarning;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.NativeQuery;
import org.postgresql.core.ParameterList;
import org.postgresql.core.QueryExecutor;
import org.postgresql.core.ResultHandlerBase;
import org.postgresql.core.SqlCommand;
import org.postgresql.jdbc.PreferQueryMode;
import org.postgresql.util.PSQLException;
import org.postgresql.util.PSQLWarning;
import org.postgresql.util.ServerErrorMessage;

/**
 * Has the server parse a statement and send its tree, and never runs it.
 *
 * <p>The extended protocol's Parse message runs nothing, and takes only one statement. In the
 * simple mode pgjdbc cannot send that message. There the text goes as a string, after statements of
 * ours, to a function that parses all of them and then refuses because they are more than one.
 */
public final class ParseOnly extends ResultHandlerBase {
  /**
   * What the server said. It sends the tree before it expands views, so there may be both.
   *
   * @param tree null if the server refused the text, or took it for several statements
   * @param nullMayBeParameter whether the parameters had to be sent as NULL
   * @param failedAt the index of the token at which the failure points, or -1
   */
  public record Result(
      @Nullable String tree,
      @Nullable SQLException failure,
      boolean nullMayBeParameter,
      int failedAt) {
    /** The failure's SQLState, or the empty string if there is a tree. */
    public String refusal() {
      return tree != null || failure == null ? "" : String.valueOf(failure.getSQLState());
    }
  }

  /** "cannot open multi-query plan as cursor" */
  private static final String SEVERAL = "42P11";

  /** For a domain, its base type: a parameter's NULL would not have to pass the constraints. */
  private static final Query<Map<Integer, String>> TYPE_NAMES =
      Query.live(
          """
          WITH RECURSIVE t (asked, oid) AS (
            SELECT o, o FROM unnest(?::text[]::oid[]) o
            UNION SELECT asked, typbasetype FROM t JOIN pg_type d ON d.oid = t.oid WHERE typtype = 'd')
          SELECT asked, format('%I.%I', nspname, typname) AS name
          FROM t JOIN pg_type b ON b.oid = t.oid JOIN pg_namespace n ON n.oid = b.typnamespace WHERE typtype <> 'd'
          """,
          rows ->
              rows.list(row -> Map.entry((int) row.number("asked"), row.text("name"))).stream()
                  .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue)));

  private final List<ServerErrorMessage> trees = new ArrayList<>();
  private boolean simple;
  private Map<Integer, String> typeNames = Map.of();

  /** Where each token starts, as the server counts: in characters, from 1. */
  private final List<Integer> starts = new ArrayList<>();

  private ParseOnly() {}

  /** Takes the connection as {@link Parses} holds it. A failure leaves its transaction failed. */
  static Result parse(BaseConnection connection, Catalog catalog, Tokens statement, int[] types)
      throws SQLException {
    ParseOnly handler = new ParseOnly();
    try {
      handler.send(connection, catalog, statement, types);
    } catch (SQLException e) {
      if (!e.equals(handler.getException())) {
        throw e;
      }
    }
    SQLException failure = handler.getException();
    boolean expected = handler.simple && failure != null && SEVERAL.equals(failure.getSQLState());
    return new Result(
        handler.tree(),
        expected ? null : failure,
        handler.simple && types.length > 0,
        handler.failedAt());
  }

  private void send(BaseConnection connection, Catalog catalog, Tokens statement, int[] types)
      throws SQLException {
    QueryExecutor executor = connection.getQueryExecutor();
    simple = executor.getPreferQueryMode() == PreferQueryMode.SIMPLE;
    if (simple && types.length > 0) {
      typeNames =
          catalog.ask(
              TYPE_NAMES, Arrays.stream(types).mapToObj(Integer::toUnsignedString).toList());
    }
    String sql =
        simple
            ? "SELECT pg_catalog.query_to_xmlschema("
                + Identifiers.quoteLiteral(text("SELECT;SELECT;", statement, types))
                + ", true, true, '')"
            : text("", statement, types);
    int[] positions = new int[simple ? 0 : types.length];
    org.postgresql.core.Query query =
        executor.wrap(
            List.of(new NativeQuery(Exchange.text(sql), positions, false, SqlCommand.BLANK)));
    ParameterList parameters = query.createParameterList();
    for (int i = 0; i < positions.length; i++) {
      parameters.setNull(i + 1, types[i]);
    }
    int flags = QueryExecutor.QUERY_SUPPRESS_BEGIN | QueryExecutor.QUERY_ONESHOT;
    executor.execute(
        query, parameters, this, 0, 0, simple ? flags : flags | QueryExecutor.QUERY_DESCRIBE_ONLY);
  }

  private String text(String lead, Tokens statement, int[] types) {
    StringBuilder text = new StringBuilder(lead);
    int length = lead.length();
    for (Token token : statement.list()) {
      String word =
          simple && token.parameter() > 0
              ? typedNull(token.parameter() - 1, types)
              : token.source();
      text.append(token.before()).append(word);
      length += token.before().length();
      starts.add(length + 1);
      length += word.codePointCount(0, word.length());
    }
    return text.toString();
  }

  private int failedAt() {
    ServerErrorMessage error =
        getException() instanceof PSQLException own ? own.getServerErrorMessage() : null;
    return error == null
        ? -1
        : starts.indexOf(simple ? error.getInternalPosition() : error.getPosition());
  }

  private String typedNull(int index, int[] types) {
    String type = index < types.length ? typeNames.get(types[index]) : null;
    return type == null ? " NULL " : " CAST(NULL AS " + type + ") ";
  }

  /** What a domain's constraint runs while the text is parsed has a longer context. */
  private @Nullable String tree() {
    // In the simple mode the trees of the call and of our two statements come first.
    int ours = simple ? 3 : 0;
    List<ServerErrorMessage> own =
        trees.stream()
            .skip(ours)
            .filter(
                notice ->
                    Objects.equals(notice.getWhere(), simple ? trees.get(1).getWhere() : null))
            .toList();
    return own.size() == 1 ? own.get(0).getDetail() : null;
  }

  @Override
  public void handleWarning(SQLWarning warning) {
    ServerErrorMessage notice =
        warning instanceof PSQLWarning own ? own.getServerErrorMessage() : null;
    if (notice != null && "parse tree:".equals(notice.getMessage())) {
      trees.add(notice);
    }
  }
}
