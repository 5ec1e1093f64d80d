package io.github.pgintrospect.access.internal.resolve;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.SnapshotOptions;
import io.github.pgintrospect.access.internal.read.SnapshotReader;
import io.github.pgintrospect.access.internal.trace.Operation;
import io.github.pgintrospect.access.internal.trace.Statement;
import io.github.pgintrospect.access.internal.tree.Node;
import io.github.pgintrospect.access.internal.tree.StatementReader;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.sql.Command;
import io.github.pgintrospect.internal.sql.Jdbc;
import io.github.pgintrospect.internal.sql.Token;
import io.github.pgintrospect.internal.sql.Tokens;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.SQLSyntaxErrorException;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.postgresql.util.PSQLException;
import org.postgresql.util.ServerErrorMessage;

/**
 * The one way from a statement's text, or from its tree, to what it does. The server parses, and
 * nothing runs. A resolver serves one call on one connection, and keeps what it learns in a {@link
 * Reading}.
 */
public final class Resolver {
  /**
   * A statement that the server has parsed.
   *
   * @param tree that of its query, if it has one
   */
  record Parsed(Later<Statement> statement, @Nullable Node tree) {}

  /** Work on the model that may come upon routines. */
  public interface Tracing<T> {
    T run(AccessModel model, BodyReader routines);
  }

  private final Catalog catalog;
  final Reading reading;
  final Parser parser;
  private final SnapshotOptions options;
  private final BodyReader routines = new BodyReader(this);

  boolean readConstants;

  public Resolver(Catalog catalog, Reading reading, Duration lockTimeout) {
    this.catalog = catalog;
    this.reading = reading;
    options = SnapshotOptions.defaults().withLockTimeout(lockTimeout);
    parser = new Parser(catalog, lockTimeout);
  }

  static SQLException cannotTell(String why) {
    return new SQLFeatureNotSupportedException("Cannot tell: " + why, "0A000");
  }

  /** Whether a question failed on what was asked, and not on the connection or the server. */
  public static boolean isAboutTheText(SQLException failure) {
    return String.valueOf(failure.getSQLState()).matches("(0A|22|3F|42|54)...");
  }

  /**
   * Says why a statement among many could not be read, or throws a failure that is not about it.
   * The server's message can quote a constant, and is left out unless it is known not to.
   */
  public static String reason(SQLException failure, boolean mayQuote, Tokens text)
      throws SQLException {
    String state = String.valueOf(failure.getSQLState());
    if (!isAboutTheText(failure) && !state.matches("(55|P0|23)...")) {
      throw failure;
    }
    // A constant may have been taken for a name.
    Set<String> said =
        new HashSet<>(List.of(message(failure).toLowerCase(Locale.ROOT).split("\\W+")));
    said.removeAll(
        List.of("", "does", "not", "exist", "function", "column", "relation", "schema", "text"));
    boolean quotes =
        text.list().stream()
            .filter(Token::isString)
            .flatMap(each -> Stream.of(each.value().toLowerCase(Locale.ROOT).split("\\W+")))
            .anyMatch(said::contains);
    boolean onlyNames =
        state.matches("42(P01|703|704|883|501|725)|3F000")
            && (mayQuote
                || (!quotes && message(failure).chars().allMatch(c -> c < 128))
                || text.list().stream().noneMatch(Token::isString));
    return onlyNames
            || (mayQuote && state.matches("42601|0A000"))
            || !(failure instanceof PSQLException)
        ? message(failure)
        : "SQLSTATE " + state;
  }

  static String message(SQLException failure) {
    ServerErrorMessage own =
        failure instanceof PSQLException error ? error.getServerErrorMessage() : null;
    return String.valueOf(own == null ? failure.getMessage() : own.getMessage());
  }

  Catalog catalog() throws SQLException {
    parser.parses.pause();
    return catalog;
  }

  /** Runs work that has many statements parsed, in fewer round trips. */
  <T> T together(Later<T> work) throws SQLException {
    outline();
    parser.session();
    return parser.parses.together(same -> work.get());
  }

  /** The roles and the schemas. */
  public AccessModel outline() throws SQLException {
    return reading.outline(catalog, options);
  }

  SnapshotReader.Result read() throws SQLException {
    return reading.read(catalog(), options);
  }

  /** Whether the value of a constant, such as the name of a sequence, has gone into a result. */
  public boolean hasReadConstants() {
    return readConstants;
  }

  public BodyReader routines() {
    return routines;
  }

  /** Repeats the work until it comes upon no routine that is yet to be read. */
  public <T> T trace(Tracing<T> work) throws SQLException {
    T result;
    do {
      result = work.run(read().model(), routines);
    } while (routines.readWanted());
    return result;
  }

  /** Takes the server's tree of the statement if that is at hand. */
  public Statement resolve(Tokens text, @Nullable Node tree, Scope scope) throws SQLException {
    return parse(text, tree, scope).statement.get();
  }

  Parsed parse(Tokens written, @Nullable Node tree, Scope scope) throws SQLException {
    if (tree != null && StatementReader.isReadable(tree)) {
      return new Queries(this, scope).read(tree, written);
    } else if (Command.of(written) instanceof Command.CallEscape escape) {
      return call(escape, scope);
    }
    Tokens text =
        scope.variables().kind == Variables.Kind.SENT ? Jdbc.withoutEscapes(written) : written;
    Command command = Command.of(text);
    if (command instanceof Command.Query) {
      return new Queries(this, scope).parse(text);
    } else if (command instanceof Command.Malformed malformed) {
      throw new SQLSyntaxErrorException(malformed.message(), "42601");
    } else if (command instanceof Command.Unknown) {
      throw new SQLSyntaxErrorException("The text is no SQL statement", "42601");
    }
    return new Utility(this, scope, text).parse(command, tree);
  }

  /** The escape is sent as SELECT * FROM, unless a property of the connection says otherwise. */
  private Parsed call(Command.CallEscape escape, Scope scope) throws SQLException {
    Queries queries = new Queries(this, scope);
    Tokens query = Jdbc.withoutEscapes(escape.asQuery());
    if (!queries.answer(query).result().refusal().equals("42809")) {
      return queries.parse(query);
    }
    Later<Statement> call = parse(escape.asCall(), null, scope).statement;
    return new Parsed(
        () ->
            call.get()
                .and(
                    new Operation.Unchecked(
                        "pgjdbc calls a procedure this way only if escapeSyntaxCallMode is call or callIfNoReturn.")),
        null);
  }
}
