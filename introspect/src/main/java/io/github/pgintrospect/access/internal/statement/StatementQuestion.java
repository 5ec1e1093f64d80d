package io.github.pgintrospect.access.internal.statement;

import io.github.pgintrospect.internal.sql.Jdbc;
import io.github.pgintrospect.internal.sql.Command;
import io.github.pgintrospect.internal.sql.Names;
import org.jspecify.annotations.Nullable;
import java.sql.SQLSyntaxErrorException;
import java.sql.SQLFeatureNotSupportedException;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Explanation;
import io.github.pgintrospect.access.LoginSettings;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SnapshotOptions;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.read.Focus;
import io.github.pgintrospect.access.internal.read.SearchPaths;
import io.github.pgintrospect.access.internal.read.SnapshotReader;
import io.github.pgintrospect.access.internal.trace.Operation;
import io.github.pgintrospect.access.internal.trace.Relations;
import io.github.pgintrospect.access.internal.trace.Statement;
import io.github.pgintrospect.access.internal.trace.Verdict;
import io.github.pgintrospect.access.internal.tree.Node;
import io.github.pgintrospect.access.internal.tree.StatementReader;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.ParseOnly;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.sql.Tokens;
import io.github.pgintrospect.name.Identifiers;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.postgresql.util.PSQLException;
import org.postgresql.util.ServerErrorMessage;

/**
 * Answers whether one statement would work: the server parses it, a snapshot reads what it touches,
 * and the model gives the verdict.
 */
public final class StatementQuestion {
  private static final int MOST_PARAMETERS = 65_535;

  /** No such relation, function or operator, or type. */
  private static final Set<String> NOT_FOUND = Set.of("42P01", "42883", "42704");

  private record Session(
      String login,
      String role,
      String path,
      boolean mayQuietLog,
      LoginSettings settings,
      boolean standby) {}

  private static final Query<Session> SESSION =
      Query.live(
          """
          SELECT SESSION_USER AS login, CURRENT_USER AS who, current_setting('search_path') AS path,
                 #if(PARAMETER_PRIVILEGES) has_parameter_privilege('log_min_messages', 'SET')
                 #else current_setting('is_superuser')::bool #end AS quiet,
                 current_setting('transaction_read_only')::bool AS read_only,
                 current_setting('row_security')::bool AS row_security, pg_is_in_recovery() AS standby
          """,
          rows ->
              new Session(
                  rows.one().text("login"),
                  rows.text("who"),
                  rows.text("path"),
                  rows.bool("quiet"),
                  new LoginSettings(null, rows.bool("read_only"), rows.bool("row_security")),
                  rows.bool("standby")));

  /**
   * What a statement does, and the part of the database that it touches.
   *
   * @param searched the schemas of the search path in which it finds a type or an operator
   */
  public record Parsed(Statement statement, AccessModel model, List<String> searched) {
    Parsed(Statement statement, AccessModel model) {
      this(statement, model, List.of());
    }
  }

  /** Reads at least the part of the database that is in focus. */
  public interface Source {
    SnapshotReader.Result read(Focus focus) throws SQLException;
  }

  private final Catalog catalog;
  private final Source source;
  private final SnapshotOptions options;
  private final Tokens tokens;
  private final Command command;

  /** What a JDBC escape stands for if it names a procedure. */
  private final @Nullable Tokens asCall;

  private final int[] givenTypes;
  private final Session session;

  /** The roles, the schemas, and what the statement's words may name. */
  private final AccessModel outline;

  /** Takes the OIDs of the parameters' types, as far as they are known. */
  public StatementQuestion(Catalog catalog, Duration lockTimeout, String sql, int... types)
      throws SQLException {
    this(
        catalog,
        focus ->
            new SnapshotReader(catalog)
                .read(SnapshotOptions.defaults().withLockTimeout(lockTimeout), focus),
        lockTimeout,
        sql,
        types);
  }

  public StatementQuestion(
      Catalog catalog, Source source, Duration lockTimeout, String sql, int... types)
      throws SQLException {
    this.catalog = catalog;
    this.source = source;
    options = SnapshotOptions.defaults().withLockTimeout(lockTimeout);
    givenTypes = types;
    List<Tokens> all = Tokens.split(sql);
    if (all.size() != 1) {
      throw cannotTell(
          all.isEmpty()
              ? "the text has no statement"
              : "the text has " + all.size() + " statements; ask about one at a time");
    }
    Command.CallEscape escape =
        Command.of(all.get(0)) instanceof Command.CallEscape call ? call : null;
    asCall = escape == null ? null : escape.asCall();
    tokens = Jdbc.withoutEscapes(escape == null ? all.get(0) : escape.asQuery());
    command = Command.of(tokens);
    String keyword = tokens.keyword();
    if (command instanceof Command.Malformed malformed) {
      throw new SQLSyntaxErrorException(malformed.message(), "42601");
    } else if (command instanceof Command.Define define && define.words().equals("SELECT INTO")) {
      throw cannotTell("SELECT INTO makes a table");
    } else if (!(command instanceof Command.Query) && !Utility.KEYWORDS.contains(keyword)) {
      throw cannotTell(
          (keyword.matches("[A-Z]{1,12}") ? keyword + " is" : "the text starts with")
              + " none of SELECT, INSERT, UPDATE, DELETE, MERGE, CALL, TRUNCATE, COPY, LOCK and REFRESH");
    }
    session = catalog.ask(SESSION);
    outline =
        read(command instanceof Command.Query ? Focus.of(Set.of(), Focus.Depth.READ) : byNames())
            .model();
  }

  static SQLException cannotTell(String why) {
    return new SQLFeatureNotSupportedException("Cannot tell: " + why, "0A000");
  }

  /** For a new session of a role, with its stored settings and search path. */
  public Explanation forLogin(String login) throws SQLException {
    if (!login.equals(Snapshot.PUBLIC) && outline.findRole(login).isEmpty()) {
      throw new SQLException("There is no role " + SqlText.name(login), "42704");
    }
    List<String> path =
        outline.findRole(login).map(RoleEntry::searchPath).orElse(outline.snapshot().searchPath());
    Parsed parsed = parse(Verdict.startsAs(outline, login), path);
    return Verdict.forLogin(
        new Relations(parsed.model),
        login,
        parsed.statement,
        new Verdict.Setting(null, session.standby));
  }

  /** For the session that asks. */
  public Explanation forSession() throws SQLException {
    Parsed parsed = parse(session.role, SearchPaths.parse(session.path));
    return Verdict.forSession(
        new Relations(parsed.model),
        session.role,
        parsed.statement,
        new Verdict.Setting(session.settings, session.standby));
  }

  private Focus byNames() {
    Set<String> names = new HashSet<>(tokens.names());
    Names.inStrings(tokens).values().forEach(names::addAll);
    return Focus.of(names, tokens.at(0).is("truncate") ? Focus.Depth.TRUNCATE : Focus.Depth.WRITE);
  }

  private SnapshotReader.Result read(Focus focus) throws SQLException {
    return source.read(focus);
  }

  public Parsed parse(String role, List<String> path) throws SQLException {
    Lookup lookup = Lookup.of(outline, role, path);
    if (command instanceof Command.Query) {
      return query(lookup, tokens, Set.of());
    }
    // This has the syntax checked. From PostgreSQL 16 it also says which procedure a CALL means.
    ParseOnly.Result result = send(lookup, lookup.usablePath(), tokens);
    if (result.tree() != null && StatementReader.isReadable(tree(result.tree()))) {
      return query(lookup, tokens, Set.of());
    } else if (result.failure() != null && !isAboutNames(result.failure())) {
      throw result.failure();
    }
    Utility utility = new Utility(lookup, tokens.keyword(), command);
    String query = utility.query();
    if (query == null) {
      return new Parsed(utility.statement(null), outline);
    }
    Parsed inner = query(lookup, Tokens.of(query), tokens.names());
    return new Parsed(utility.statement(inner.statement), inner.model, inner.searched);
  }

  /** Whether a question failed on what was asked, and not on the connection or the server. */
  public static boolean isAboutTheText(SQLException failure) {
    return String.valueOf(failure.getSQLState()).matches("(0A|22|3F|42|54)...");
  }

  private static boolean isAboutNames(SQLException failure) {
    return "42501".equals(failure.getSQLState())
        || NOT_FOUND.contains(String.valueOf(failure.getSQLState()));
  }

  private Parsed query(Lookup lookup, Tokens query, Set<String> otherNames) throws SQLException {
    List<String> path = lookup.usablePath();
    ParseOnly.Result result = send(lookup, path, query);
    if (result.tree() == null
        && result.failure() != null
        && isAboutNames(result.failure())
        && !path.equals(lookup.path())) {
      // Perhaps the role cannot find a name only because it may not use a schema of its path.
      path = lookup.path();
      result = send(lookup, path, query);
    }
    SQLException failure = result.failure();
    if (result.tree() == null) {
      return unparsed(
          lookup,
          query,
          failure != null
              ? failure
              : cannotTell("the server did not take the text for one statement"));
    }
    Node tree = tree(result.tree());
    try {
      Focus focus =
          Focus.of(
              otherNames,
              StatementReader.writes(tree) || !otherNames.isEmpty()
                  ? Focus.Depth.WRITE
                  : Focus.Depth.READ);
      focus.references().add(tree);
      SnapshotReader.Result read = read(focus.on(path));
      Statement plain =
          new StatementReader(read.names(), lookup.database(), result.nullMayBeParameter())
              .read(tree);
      Set<String> schemas = new LinkedHashSet<>(plain.schemas());
      Names.qualifiers(query, StatementReader.aliases(tree)).stream()
          .filter(lookup::isSchema)
          .forEach(schemas::add);
      List<String> searched =
          StatementReader.unnamedSchemas(tree, read.names(), query.names()).stream()
              .filter(path::contains)
              .toList();
      if (!path.equals(lookup.usablePath())) {
        // A type or an operator may be what was not found.
        schemas.addAll(searched);
      }
      List<Operation> operations = new ArrayList<>(plain.operations());
      // These two depend on the row security of the role that parsed. The model has the say there.
      if (failure != null
          && !Set.of("42P17", "42501").contains(String.valueOf(failure.getSQLState()))) {
        if (!String.valueOf(failure.getSQLState()).matches("42...|0A000|55000")) {
          throw failure;
        }
        operations.add(refused(failure));
      }
      unseen(lookup, path, query)
          .ifPresent(
              schema ->
                  operations.add(
                      new Operation.Unchecked(
                          "%s may not use schema %s, so a name that the role finds there may have been taken for another."
                              .formatted(SqlText.name(session.role), SqlText.name(schema)))));
      return new Parsed(
          new Statement(plain.command(), plain.subject(), List.copyOf(schemas), operations, true),
          read.model(),
          searched);
    } catch (Node.UnknownShape e) {
      throw unknown(e);
    }
  }

  private static Node tree(String text) throws SQLException {
    try {
      return Node.parse(text);
    } catch (Node.UnknownShape e) {
      throw unknown(e);
    }
  }

  private static SQLException unknown(Node.UnknownShape e) {
    return cannotTell("the server's tree of the statement has " + e.getMessage());
  }

  Parsed estimate(String role, List<String> path) throws SQLException {
    AccessModel model = read(byNames()).model();
    return new Parsed(new Estimate(Lookup.of(model, role, path), tokens).statement(), model);
  }

  private static Operation refused(SQLException failure) {
    return new Operation.Refused(
        "The server refuses it, whoever sends it: " + message(failure) + ".");
  }

  private Parsed unparsed(Lookup lookup, Tokens query, SQLException failure) throws SQLException {
    if (asCall != null && "42809".equals(failure.getSQLState())) {
      // The escape was written as SELECT * FROM, but it names a procedure.
      Parsed parsed =
          new StatementQuestion(catalog, source, options.lockTimeout(), asCall.text(), givenTypes)
              .parse(lookup.role(), lookup.path());
      return new Parsed(
          parsed.statement.and(
              new Operation.Unchecked(
                  "pgjdbc calls a procedure this way only if escapeSyntaxCallMode is call or callIfNoReturn.")),
          parsed.model);
    } else if (failure instanceof PSQLException
        && Set.of("0A000", "42809").contains(String.valueOf(failure.getSQLState()))) {
      // The text is sound, but its object does not take that command.
      return new Parsed(
          new Statement(
              query.keyword(), lookup.database(), List.of(), List.of(refused(failure)), true),
          outline);
    }
    Optional<String> unseen =
        isAboutNames(failure) ? unseen(lookup, lookup.path(), query) : Optional.empty();
    if (unseen.isEmpty()) {
      throw failure;
    }
    Parsed estimate = estimate(lookup.role(), lookup.path());
    if (estimate.statement.schemas().stream()
        .anyMatch(schema -> !lookup.mayUse(lookup.role(), schema))) {
      return estimate;
    }
    throw cannotTell(
        "the server parses a statement only for a role that may use its schemas, and %s lacks USAGE on %s (%s)"
            .formatted(SqlText.name(session.role), SqlText.name(unseen.get()), message(failure)));
  }

  private static String message(SQLException failure) {
    ServerErrorMessage own =
        failure instanceof PSQLException error ? error.getServerErrorMessage() : null;
    return String.valueOf(own == null ? failure.getMessage() : own.getMessage());
  }

  /** A schema in which the statement may look, but the role that parses may not. */
  private Optional<String> unseen(Lookup lookup, List<String> path, Tokens query) {
    return unseen(lookup, parser(lookup, path, query), path, query).findFirst();
  }

  private static Stream<String> unseen(
      Lookup lookup, String parser, List<String> path, Tokens query) {
    return Stream.concat(Names.qualifiers(query).stream().filter(lookup::isSchema), path.stream())
        .filter(schema -> !lookup.mayUse(parser, schema));
  }

  /** Of the roles that this session can be, the first that sees the most. */
  private String parser(Lookup lookup, List<String> path, Tokens query) {
    return Stream.concat(
            Stream.of(session.role, session.login),
            outline.settableRoles(session.login).keySet().stream())
        .min(Comparator.comparingLong(role -> unseen(lookup, role, path, query).count()))
        .orElseThrow();
  }

  private ParseOnly.Result send(Lookup lookup, List<String> path, Tokens statement)
      throws SQLException {
    Catalog parser =
        session.mayQuietLog ? catalog.withSetting("log_min_messages", "fatal") : catalog;
    String role = parser(lookup, path, statement);
    String schemas = path.stream().map(Identifiers::quote).collect(Collectors.joining(","));
    parser =
        (role.equals(session.role) ? parser : parser.withSetting("role", role))
            .withSetting("search_path", schemas)
            .withSetting("row_security", "on")
            .withSetting("lock_timeout", options.lockTimeout().toMillis() + "ms");
    ParseOnly.Result result = send(parser, Jdbc.numbered(statement));
    if (result.failure() != null
        && "42601".equals(result.failure().getSQLState())
        && statement.list().stream().anyMatch(token -> token.is("?"))) {
      ParseOnly.Result asOperators = send(parser, statement);
      return asOperators.tree() != null ? asOperators : result;
    }
    return result;
  }

  private ParseOnly.Result send(Catalog parser, Tokens text) throws SQLException {
    if (text.parameters() > MOST_PARAMETERS) {
      throw cannotTell("a statement has at most " + MOST_PARAMETERS + " parameters");
    }
    return new ParameterTypes(parser, text, givenTypes).parse();
  }
}
